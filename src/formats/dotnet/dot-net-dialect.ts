import { leniently } from '../../model/infer-type';
import type { Rule } from '../../model/metadata/rules';
import { expectsValue } from '../../model/presence';
import { isScalar, type ScalarKind } from '../../model/scalars/scalar-table';
import { isEnumValue } from '../../model/scalars/scalar-text';
import { leafOf, withLeaf, type Property, type ValueType } from '../../model/shape';
import type { Projection } from '../../projection/class-writer';
import { isPlainObject, recordOf } from '../../runtime/plain-data';
import type { Dialect } from '../dialect';
import { dataContractSpeller } from './contracts';

const BARE_GUID = /^([\da-f]{8})([\da-f]{4})([\da-f]{4})([\da-f]{4})([\da-f]{12})$/i;
const GUID: ValueType = { kind: 'string', normalise: (text) => text.replace(BARE_GUID, '$1-$2-$3-$4-$5') };

/** ServiceStack's clients write a Guid without dashes, and a decimal as a JSON number. */
function asDotNetSends(type: ValueType, rules: readonly Rule[]): ValueType {
  const has = (...names: string[]): boolean => rules.some(({ name, builtIn }) => builtIn && names.includes(name));
  if (leafOf(type).kind !== 'string') return type;
  if (has('isUuid')) return withLeaf(type, () => GUID);
  return has('isDecimal', 'isNumberString') ? withLeaf(type, leniently) : type;
}

/** ServiceStack's readers look for a subclass's name only in an object's first key. */
function withTypeFirst(out: unknown, { shapes }: Projection): unknown {
  if (!isPlainObject(out) || !Object.hasOwn(out, '__type')) return out;
  const sorted = recordOf([['__type', out.__type], ...Object.entries(out)]);
  const shape = shapes?.get(out);
  if (shape) shapes!.set(sorted, shape);
  return sorted;
}

/** The kinds whose default in C# can be spelled `0`. An enum needs a member with that value too. */
const HAS_ZERO: Record<ScalarKind, boolean> = {
  number: true,
  bigint: true,
  boolean: true,
  enum: true,
  string: false,
  date: false,
  bytes: false,
  converted: false,
};

/** What C# gives a required value that nobody has set, as text. */
function zeroOf(property: Property): string | undefined {
  const { type, transformed, wrapper } = property;
  if (!expectsValue(property) || transformed || wrapper || !isScalar(type) || !HAS_ZERO[type.kind]) return undefined;
  return type.kind !== 'enum' || isEnumValue(0, type.members) ? '0' : undefined;
}

/** @param forCSharp - Adds what the .NET clients need, and the JavaScript one may not expect. */
export const dotNetDialect = (xmlNamespace: string, forCSharp: boolean): Dialect => ({
  requestType: asDotNetSends,
  finishObject: withTypeFirst,
  xmlSpeller: dataContractSpeller,
  xmlNamespace,
  isLoose: true,
  ...(forCSharp && { omittedText: zeroOf, namesCode: true, hasBareBigints: true }),
});
