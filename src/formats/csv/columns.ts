import { expectsValue } from '../../model/presence';
import { scalarOf } from '../../model/scalars/scalar-table';
import { ANY, leafOf, type Property, type ValueType } from '../../model/shape';
import type { ReadContext } from '../format';
import { restore, type CellType } from './cells';
import type { CsvRow } from './splitter';
import { matchTitles, propertiesOf, type Destination, type TitleStep } from './titles';

/** The cells of a row that hold one value. Several columns may have one name. */
export interface Column extends CellType {
  readonly title: string;
  /** Its key in the row. */
  readonly name: string;
  /** The steps below that key. */
  readonly steps: readonly TitleStep[];
  readonly indexes: number[];
  /** Each of its cells is one item of a list. */
  readonly isList: boolean;
  /** A blank cell is `''` for a string or bytes that must be there, and else a value not sent. */
  readonly keepsBlank: boolean;
  /** Whether it names no property. */
  readonly isFree: boolean;
}

const SPELT_BY_RULE = new Map<string, CellType['spells']>([
  ['isDateString', 'date'],
  ['isIso8601', 'date'],
  ['isRFC3339', 'date'],
  ['isNumberString', 'number'],
  ['isDecimal', 'number'],
]);

function speltBy({ kind }: ValueType, property: Property | undefined): CellType['spells'] {
  if (kind !== 'string') return kind === 'date' ? kind : undefined;
  return property?.rules.map(({ name, builtIn }) => (builtIn ? SPELT_BY_RULE.get(name) : undefined)).find(Boolean);
}

/** Whether a transform may pick a number's digits itself, as `parseInt` does. No spelling suits both that and `Number`. */
function picksDigits({ transforms }: Property, isInteger: boolean): boolean {
  const source = transforms.join();
  return (
    /\b(?:replace|replaceAll|match|split|parseInt)\(/.test(source) ||
    (isInteger && !/\b(?:Number|parseFloat)\(/.test(source))
  );
}

/** A transform gets what its `@Type` names, and else reads the text itself. */
function cellTypeOf({ root, property, type }: Destination, isList: boolean): CellType {
  const one = isList && type.kind === 'list' ? type.item : type;
  const isOptional = isList || !property || !expectsValue(property);
  const spells = speltBy(one, property);
  if (property?.transformed) {
    const { explicitType } = property;
    if (explicitType && explicitType.kind === one.kind && scalarOf(one))
      return { type: one, isOptional, transform: 'typed', spells };
    if (one.kind !== 'number' || explicitType) return { type: ANY, isOptional, transform: 'text', spells };
    return { type: one, isOptional, transform: picksDigits(property, one.integer) ? 'digits' : 'text', spells };
  }
  const isRaw = root.transformed && root.explicitType?.kind !== leafOf(root.type).kind;
  return { type: isRaw ? ANY : one, isOptional, transform: undefined, spells };
}

export function columnsOf(header: CsvRow, item: ValueType, { blank }: ReadContext): Column[] {
  const titles = header.cells.map((cell) => restore(cell.trim()));
  const hasClass = propertiesOf(item).length > 0;
  const groups = new Map<string, { destination: Destination | undefined; indexes: number[] }>();
  matchTitles(titles, item).forEach((destination, index) => {
    const key = JSON.stringify([destination?.root.name ?? titles[index], ...(destination?.steps ?? [])]);
    if (groups.has(key)) groups.get(key)!.indexes.push(index);
    else if (titles[index] !== '') groups.set(key, { destination, indexes: [index] });
  });
  return Array.from(groups.values(), ({ destination, indexes }): Column => {
    const title = titles[indexes[0]!]!;
    const { root, steps = [], property, type: declared = item.kind === 'map' ? item.item : ANY } = destination ?? {};
    const isList = indexes.length > 1 && declared.kind === 'list' && !property?.transformed;
    const { type, isOptional, transform, spells }: CellType = destination
      ? cellTypeOf(destination, isList)
      : { type: isList ? declared.item : declared, isOptional: true, transform: undefined };
    const mustBeThere = item.kind === 'object' && property && property === root && expectsValue(property);
    const keepsBlank = destination
      ? (!!mustBeThere && !!scalarOf(declared)?.takesBlank) || (blank === 'keep' && declared.kind === 'string')
      : !hasClass && ['any', 'string'].includes(declared.kind);
    const name = root?.name ?? title;
    const isFree = !destination;
    return { title, name, steps, indexes, type, isOptional, transform, spells, isList, keepsBlank, isFree };
  });
}
