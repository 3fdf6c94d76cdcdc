import { isRequired } from '../../model/presence';
import type { ValueType } from '../../model/shape';
import type { RowTarget } from '../text/rows';
import { byWidth, DELIMITERS, type HeaderRule } from './layout';
import { isNumeric } from './numbers';
import { isBlank, type CsvRow } from './splitter';
import { namedBy, propertiesOf } from './titles';

/**
 * The header is the row that names the most properties. The search ends at the first row of values below one that
 * leaves no doubt, so that a stream's rows need not wait for it.
 */
function byNames(item: ValueType): HeaderRule {
  const properties = propertiesOf(item);
  const seen = new Map<CsvRow, ReturnType<typeof namedBy>>();
  const namesIn = (row: CsvRow): ReturnType<typeof namedBy> =>
    seen.get(row) ?? seen.set(row, namedBy(row.cells, item)).get(row)!;
  const score = (row: CsvRow): number => namesIn(row).names.size;
  const least = Math.min(2, properties.length);
  /** Whether a table of the same width, which could be bound, stands above a row. Its rows must not pass for titles. */
  const followsTable = (row: CsvRow, head: readonly CsvRow[]): boolean =>
    head.some((above, at) => {
      const next = head[at + 1];
      if (!next || next.number >= row.number || score(above) < least || score(next) > 0) return false;
      const { names } = namesIn(above);
      const isAlike = [above, next].every(({ cells }) => cells.length === row.cells.length);
      return isAlike && properties.every((property) => names.has(property.name) || !isRequired(property));
    });
  return {
    delimiters: DELIMITERS,
    score: (row, head) => (score(row) > least && followsTable(row, head) ? 0 : score(row)),
    settles(head) {
      const last = head.at(-1)!;
      const best = head.reduce((one, row) => (score(row) > score(one) ? row : one));
      if (score(best) < least || score(last) > 0 || last.cells.filter((cell) => !isBlank(cell)).length < least) {
        return false;
      }
      const { names, hasOthers } = namesIn(best);
      return properties.every((property) => names.has(property.name) || !(hasOthers || isRequired(property)));
    },
  };
}

/** Whether a comma has cut a number in two, in a row that has another delimiter: `1` and `5;Tea`. */
const cutsNumber = (cells: readonly string[]): boolean =>
  cells.some((cell, index) => {
    const before = cells[index - 1]?.slice(-20) ?? '';
    return (
      /\d$/.test(before) && (/^\d+ ?\S{0,3}[;\t|]/.test(cell) || (/^\d/.test(cell) && /[;\t|]\S?[\d.]+$/.test(before)))
    );
  });

/** With no header, the delimiter is the one whose rows best fit the columns: in their number, and then in their numbers. */
function byColumns(item: ValueType, keys: readonly (string | null)[]): HeaderRule {
  const properties = keys.map((column) => propertiesOf(item).find(({ key }) => key === column));
  const fitOf = ({ cells }: CsvRow): number => {
    if (cutsNumber(cells) || cells.length < Math.min(2, keys.length)) return 0;
    const hasWidth = cells.length >= keys.length && cells.slice(keys.length).every(isBlank);
    const hasNumbers = cells.every(
      (cell, index) => properties[index]?.type.kind !== 'number' || isBlank(cell) || isNumeric(cell),
    );
    return 2 * Number(hasWidth) + Number(hasNumbers);
  };
  return {
    delimiters: DELIMITERS,
    header: { number: 0, cells: keys.map((key, index) => properties[index]?.name ?? key ?? '') },
    score: (row, head) => (row === head[0] ? head.reduce((sum, one) => sum + fitOf(one), 1) : 0),
    settles: (head) =>
      head.every((row) => fitOf(row) === 3) && head.at(-1)!.cells.every((cell) => !/[;\t|,]/.test(cell)),
  };
}

/** The rule for a file of records. `@Csv`'s columns stand in for a header. */
export function ruleForRecords({ item, csv }: RowTarget): HeaderRule {
  if (csv?.columns) return byColumns(item, csv.columns);
  return propertiesOf(item).length > 0 ? byNames(item) : { delimiters: DELIMITERS, score: byWidth };
}

/** The rule for a file of scalars, in which nothing could show that a bar is no text, or that a comma is no decimal mark. */
export function ruleForValues(type: ValueType, { csv }: RowTarget): HeaderRule {
  const isInValues = (delimiter: string): boolean =>
    type.kind === 'number' ? delimiter === csv?.decimal : delimiter === '|';
  return { delimiters: DELIMITERS.filter((one) => !isInValues(one)), score: byWidth, header: null };
}
