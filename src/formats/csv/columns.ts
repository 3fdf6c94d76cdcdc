import { expectsValue } from '../../model/presence';
import { scalarOf } from '../../model/scalars/scalar-table';
import { ANY, shapesOf, type Property, type ValueType } from '../../model/shape';
import { fieldTypeOf } from '../form/fit';
import type { ReadContext } from '../format';
import type { RowTarget } from '../text/rows';
import { restore } from './cells';
import { isBlank, layoutOf, type CsvLayout, type CsvRow, type HeaderScore } from './table';

/** The cells of a row that hold one value. Several columns may have one name. */
export interface Column {
  readonly title: string;
  readonly name: string;
  readonly indexes: number[];
  /** The type of one cell. */
  type: ValueType;
  /** Each of its cells is one item of a list. */
  isList: boolean;
  /** A blank cell is `''` for a string or bytes that must be there, and else a value not sent. */
  readonly keepsBlank: boolean;
  /** Whether it names no property. */
  readonly isFree: boolean;
}

/** `Unit Price`, `unit_price` and `unitPrice` are one name. */
export const loosely = (name: string): string => name.toLowerCase().replace(/[\s_"-]+/g, '');
/** `Body (HTML)` is `bodyHtml` too, unless another column is nearer to that. */
const barely = (name: string): string => name.toLowerCase().replace(/[^\p{L}\p{N}\p{M}]+/gu, '');

export const propertiesOf = (item: ValueType): readonly Property[] =>
  shapesOf(item).flatMap(({ properties }) => properties);

/**
 * With no names to go by, the header is the first row that is more than a title, if the table below it outweighs the
 * titles. Else the file has one column. The delimiter that gives the most rows of one width wins.
 */
export const byWidth: HeaderScore = (row, head) => {
  const titles = head.findIndex(({ cells }) => !cells.slice(1).every(isBlank));
  if (row !== head[titles]) return row === head[0] ? 1 : 0;
  const width = row.cells.length;
  const alike = head.slice(titles).filter(({ cells }) => cells.length === width).length;
  return titles === 0 || alike >= Math.max(titles, 2) ? 1 + alike : 0;
};

/** Finds the delimiter and the header of a file of records. `@Csv`'s columns stand in for a header. */
export function recordLayoutOf(text: string, { item, csv = {} }: RowTarget, context: ReadContext): CsvLayout {
  const properties = propertiesOf(item);
  const { columns, delimiter } = csv;
  if (columns) {
    const byCount: HeaderScore = (_, head) => 1 + head.filter(({ cells }) => cells.length === columns.length).length;
    const cells = columns.map((column) => properties.find(({ key }) => key === column)?.name ?? column ?? '');
    return { ...layoutOf(text, context, byCount, false, delimiter), header: { number: 0, cells } };
  }
  const names = new Set(properties.map(({ name }) => barely(name) || name));
  const byNames: HeaderScore = ({ cells }) =>
    new Set(cells.map((cell) => barely(cell) || cell).filter((name) => names.has(name))).size;
  return layoutOf(text, context, names.size > 0 ? byNames : byWidth, true, delimiter);
}

/** The property of each title. One is found without its punctuation only where that leaves no choice. */
function matchTitles(titles: readonly string[], item: ValueType): (Property | undefined)[] {
  const properties = propertiesOf(item);
  const inexact = shapesOf(item)[0]?.caseSensitive ? [] : properties;
  const exact = new Map(properties.toReversed().map((property) => [property.name, property]));
  const loose = new Map(inexact.map((property) => [loosely(property.name), property]));
  const near = titles.map((title) => exact.get(title) ?? loose.get(loosely(title)));
  const taken = new Set(near.map((property) => property?.name));
  const bare = new Map<string, Property | undefined>();
  for (const property of inexact) {
    const name = barely(property.name);
    const hasRival = bare.has(name) && bare.get(name)?.name !== property.name;
    bare.set(name, name === '' || hasRival || taken.has(property.name) ? undefined : property);
  }
  return titles.map((title, index) => near[index] ?? bare.get(barely(title)));
}

export function columnsOf(header: CsvRow, item: ValueType, { blank }: ReadContext): Column[] {
  const titles = header.cells.map((cell) => restore(cell.trim()));
  const hasClass = propertiesOf(item).length > 0;
  const columns = new Map<string, Column>();
  matchTitles(titles, item).forEach((property, index) => {
    const title = titles[index]!;
    const name = property?.name ?? title;
    const known = columns.get(name);
    if (known) {
      known.indexes.push(index);
      if (!known.isList && known.type.kind === 'list') [known.type, known.isList] = [known.type.item, true];
    } else if (title !== '') {
      const type = property ? fieldTypeOf(property) : item.kind === 'map' ? item.item : ANY;
      const keepsBlank = property
        ? (item.kind === 'object' && expectsValue(property) && !!scalarOf(property.type)?.takesBlank) ||
          (blank === 'keep' && property.type.kind === 'string')
        : !hasClass && ['any', 'string'].includes(type.kind);
      columns.set(name, { title, name, indexes: [index], type, isList: false, keepsBlank, isFree: !property });
    }
  });
  return [...columns.values()];
}
