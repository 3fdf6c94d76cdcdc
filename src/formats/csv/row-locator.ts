import type { Locator } from '../../input/read-marks';
import type { ValueType } from '../../model/shape';
import { clip } from '../../runtime/plain-data';
import { saysNothing } from './cells';
import type { Column } from './columns';
import { isBlank, type CsvRow } from './splitter';
import { propertiesOf, type TitleStep } from './titles';

export const SKIP_IT = 'A row of totals, units or notes is left out by @Csv({ skip })';

const TOTAL =
  /^\W*(?:grand |sub-?)?(?:totaa?le?s?|sum(?:me|ma|a)?|gesamt\w*|somme|razem|итого|всего|合[計计])(?!\p{L})/iu;

/** How far below the header a row of units may be. */
const UNITS_WITHIN = 3;

/** Whether a row looks like a total or a note, or is at the top with no digit where figures belong, as units are. */
function isAside({ number, cells }: CsvRow, header: CsvRow, columns: readonly Column[]): boolean {
  const filled = cells.filter((cell) => !isBlank(cell));
  if (filled.some((cell) => TOTAL.test(cell.slice(0, 40))) || (filled.length === 1 && columns.length > 1)) return true;
  const figures = columns
    .filter(({ type }) => ['number', 'date', 'bigint'].includes(type.kind))
    .map(({ indexes }) => cells[indexes[0]!] ?? '');
  const areWords =
    figures.some((cell) => /[^\s–—-]/.test(cell)) && figures.every((cell) => !/^[^\p{L}\d]*\d/u.test(cell));
  return areWords && number <= header.number + UNITS_WITHIN;
}

/** Tells the column of a value in one row, why it is missing, and the declaration that may help. */
export function locatorInRow(row: CsvRow, header: CsvRow, columns: readonly Column[], item: ValueType): Locator {
  const { number, cells } = row;
  const isFilled = ({ indexes }: Column): boolean => indexes.some((index) => !isBlank(cells[index] ?? ''));
  const columnOf = ([name, ...inner]: readonly TitleStep[]): Column | undefined =>
    inner.reduce(
      (found, step, at) => {
        if (typeof step === 'string') return found.filter(({ steps }) => (steps[at] ?? step) === step);
        // A list has no gaps, so an item may stand in a column with a higher index.
        const indexes = [...new Set(found.filter(isFilled).map(({ steps }) => Number(steps[at])))].sort(
          (a, b) => a - b,
        );
        return found.filter(({ steps }) => steps.length <= at || steps[at] === indexes[step]);
      },
      columns.filter((column) => column.name === name),
    )[0];
  const lacks = (name: unknown): boolean =>
    columns.every((column) => column.name !== name) && propertiesOf(item).some((property) => property.name === name);
  return {
    locate: (path) =>
      `row ${number}${path.length === 0 ? '' : `, column "${clip(columnOf(path)?.title ?? String(path[0]))}"`}`,
    absence(path) {
      const column = columnOf(path);
      if (!column) return path.length === 1 && lacks(path[0]) ? 'no column' : undefined;
      const isBlankCell = column.indexes[0]! < cells.length && !isFilled(column);
      return path.length === column.steps.length + 1 && isBlankCell ? 'blank' : undefined;
    },
    advise(path) {
      if (lacks(path[0])) return 'Add the column, or give the property the title that it has with @Expose({ name })';
      const column = columnOf(path);
      const cell = column && cells[column.indexes[0]!];
      const mayBeNull =
        column?.isOptional && column.type.kind !== 'string' && /^\D*[^\s\d%–—-]\D*$/.test(cell?.slice(0, 40) ?? '');
      const advice = [
        isAside(row, header, columns) ? SKIP_IT : column && cell === undefined && 'The row ends before that column',
        cell && !column.isOptional && saysNothing(cell, column) && 'A cell may have no value under @IsOptional()',
        mayBeNull && 'Cells that mean "no value" are declared with @Csv({ nulls })',
      ];
      return advice.filter(Boolean).join('. ') || undefined;
    },
  };
}
