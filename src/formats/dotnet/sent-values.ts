// How ServiceStack's clients spell the C# types that are strings here, and what they mean by leaving a value out.
import { leniently } from '../../model/infer-type';
import type { Rule } from '../../model/metadata/rules';
import { expectsValue } from '../../model/presence';
import { isScalar, type ScalarKind, type ScalarType } from '../../model/scalars/scalar-table';
import { leafOf, withLeaf, type Property, type ValueType } from '../../model/shape';
import { offsetText } from './scalar-spellings';

const BARE_GUID = /^([\da-f]{8})([\da-f]{4})([\da-f]{4})([\da-f]{4})([\da-f]{12})$/i;
const WCF_DATE = /^\\?\/Date\((-?\d+)(?:([+ -])(\d\d)([0-5]\d))?\)\\?\/$/;
const MIN_DATE = '0001-01-01T00:00:00';

/** `/Date(1709618828000+0530)/` in ISO 8601, with its offset. */
function fromWcfDate(text: string): string {
  const [, time, sign, hours = 0, minutes = 0] = WCF_DATE.exec(text) ?? [];
  const offset = (sign === '-' ? -1 : 1) * (Number(hours) * 60 + Number(minutes));
  const iso = time && offsetText(`/Date(${time})/`, String(offset));
  return typeof iso === 'string' ? iso : text;
}

/** A C# type that is a string here. */
interface TextType {
  /** The validators that tell it. */
  readonly rules: readonly string[];
  readonly read: (leaf: ValueType) => ValueType;
  /** Its default, if it is a value type. */
  readonly zero?: (property: Property) => string;
}

const respelled =
  (normalise: (text: string) => string): TextType['read'] =>
  (leaf) =>
    ({ ...leaf, normalise }) as ValueType;

const TEXT_TYPES: readonly TextType[] = [
  // A Guid comes without dashes.
  {
    rules: ['isUuid'],
    read: respelled((text) => text.replace(BARE_GUID, '$1-$2-$3-$4-$5')),
    zero: () => '00000000-0000-0000-0000-000000000000',
  },
  // A decimal comes as a JSON number.
  { rules: ['isDecimal', 'isNumberString'], read: leniently, zero: () => '0' },
  // A DateTimeOffset, or a date that stays text.
  { rules: ['isRFC3339'], read: respelled(fromWcfDate), zero: () => `${MIN_DATE}+00:00` },
  {
    rules: ['isIso8601', 'isDateString'],
    read: respelled(fromWcfDate),
    zero: ({ xml }) => (xml.offset ? `${MIN_DATE}+00:00` : MIN_DATE.slice(0, 10)),
  },
  // In a URL, a Uri is JSV, which quotes text with a colon.
  {
    rules: ['isUrl'],
    read: respelled((text) => (/^".*"$/.test(text) ? text.slice(1, -1).replaceAll('""', '"') : text)),
  },
];

const textTypeOf = (rules: readonly Rule[]): TextType | undefined =>
  TEXT_TYPES.find((type) => rules.some(({ name, builtIn }) => builtIn && type.rules.includes(name)));

/** A request's type, as it takes those spellings too. */
export function asDotNetSends(type: ValueType, rules: readonly Rule[]): ValueType {
  const textType = leafOf(type).kind === 'string' ? textTypeOf(rules) : undefined;
  return textType ? withLeaf(type, textType.read) : type;
}

type Default<K extends ScalarKind> = (type: ScalarType<K>, property: Property) => string | Date | undefined;

const DEFAULTS: { readonly [K in ScalarKind]: Default<K> } = {
  number: () => '0',
  bigint: () => '0',
  boolean: () => '0',
  // The default is the member that is 0 in C#. Of members that are numbered from 1, each is sent.
  enum: ({ members }) =>
    (
      members.find(({ value }) => value === 0) ?? (typeof members[0]?.value === 'string' ? members[0] : undefined)
    )?.value.toString(),
  string: (_, property) => textTypeOf(property.rules)?.zero?.(property),
  date: () => new Date(`${MIN_DATE}Z`),
  bytes: () => undefined,
  converted: () => undefined,
};

/** What C# gives a required value that nobody has set. */
export function defaultOf(property: Property): string | Date | undefined {
  const { type, transformed, wrapper } = property;
  if (!expectsValue(property) || transformed || wrapper || !isScalar(type)) return undefined;
  return (DEFAULTS[type.kind] as Default<ScalarKind>)(type, property);
}
