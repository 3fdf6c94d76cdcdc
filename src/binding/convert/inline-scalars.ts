import { scalarOf } from '../../model/scalars/scalar-table';
import type { Property, ValueType } from '../../model/shape';
import type { Generator } from '../../runtime/generate';
import type { BinderOptions } from '../options';
import { convertScalar } from './convert-scalar';
import { countsAsAbsent } from './slot';

// This code stands in a function with a variable `typed`, which says whether its input has numbers and booleans.

/** Code that is true for a number that `JSON.parse` cannot have rounded. */
export const exactTest = (v: string): string =>
  `typeof ${v} === 'number' && ${v} <= ${Number.MAX_SAFE_INTEGER} && ${v} >= ${Number.MIN_SAFE_INTEGER}`;

/** Code that is true if the variable `v` is blank text that counts as not sent. */
export function absentTest(property: Property, v: string, { readField }: BinderOptions): string {
  if (!countsAsAbsent(property, '', false)) return 'false';
  return `typeof ${v} === 'string' && ${readField ? 'true' : '!typed'} && ${v}.trim() === ''`;
}

/** Whether a type has {@link scalarCode}. A converter is the app's own code. */
export const hasScalarCode = (type: ValueType): boolean => type.kind !== 'converted' && scalarOf(type) !== undefined;

/** Code for the converted value of the variable `v`. It may be `undefined` for a value that fits, if that is a rare one. */
export function scalarCode(type: ValueType, v: string, { readField }: BinderOptions, code: Generator): string {
  const [theType, convert] = [code.constant(type), code.constant(convertScalar)];
  // A call of the row's own function can be inlined, which one through `convertScalar` cannot.
  const parsed = `${code.constant(scalarOf(type))}.parse(${v}, ${theType})`;
  const ifText = (then: string, otherwise = 'undefined'): string => `typeof ${v} === 'string' ? ${then} : ${otherwise}`;
  const unquoted = ifText(readField ? parsed : `(typed ? ${convert}(${theType}, ${v}, true) : ${parsed})`);
  switch (type.kind) {
    case 'string':
      return `(${ifText(type.normalise ? parsed : v)})`;
    case 'number':
      return `(${exactTest(v)} ? ${v} : ${unquoted})`;
    case 'boolean':
      return `(typeof ${v} === 'boolean' ? ${v} : ${unquoted})`;
    default:
      return `(${ifText(parsed, `typeof ${v} !== 'number' || ${exactTest(v)} ? ${convert}(${theType}, ${v}, true) : undefined`)})`;
  }
}
