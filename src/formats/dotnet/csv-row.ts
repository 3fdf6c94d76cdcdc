import { Meter } from '../../input/limits';
import { shapesOf, type Property, type Shape } from '../../model/shape';
import { isPlainObject } from '../../runtime/plain-data';
import { loosely, propertiesOf, recordLayoutOf } from '../csv/columns';
import { csvFormat } from '../csv/csv-format';
import { noHeader, RecordReader } from '../csv/records';
import { rowsIn, type CsvRow } from '../csv/table';
import { writeTable } from '../csv/write';
import type { Format } from '../format';
import { rowTargetOf, type RowTarget } from '../text/rows';

/** Whether a file of one row is the DTO itself, where it could also be the one item of the DTO's only list. */
function isDtoRow(
  { cells: titles }: CsvRow,
  rows: readonly CsvRow[],
  shape: Shape,
  { item, property }: RowTarget,
): boolean {
  const namesOf = (properties: readonly Property[]): Set<string> =>
    new Set(properties.map(({ name }) => loosely(name)));
  const [own, items, sent] = [namesOf(shape.properties), namesOf(propertiesOf(item)), titles.map(loosely)];
  if (rows.length > 1 || sent.every((title) => items.has(title))) return false;
  if (!sent.includes(loosely(property!.name))) return sent.every((title) => own.has(title));
  // A list of scalars may stand under its own name.
  return sent.length > 1 || /^\s*(?:[[{]|$)/.test(rows[0]?.cells[0] ?? '');
}

/** `CsvServiceClient` sends a DTO as one row, with its lists and objects as JSV cells. */
export const csvRowFormat: Format = {
  name: 'csv',
  mediaTypes: ['text/csv'],
  checksDepth: true,
  canRead: (_, type) => type.kind === 'object',
  guessCharset: (bytes) => csvFormat.guessCharset!(bytes),
  read(text, context) {
    const { type, limits, meter } = context;
    const [target, ofList] = [{ item: type }, rowTargetOf(type)];
    const layout = recordLayoutOf(text, target, context);
    const { header } = layout;
    const rows = header ? rowsIn(layout.rest, layout, { meter: new Meter(limits) }).rows : [];
    if (ofList && !(header && isDtoRow(header, rows, shapesOf(type)[0]!, ofList))) return context.fallback();
    if (!header && text.trim() !== '') throw noHeader(target);
    if (rows[1]) throw new SyntaxError(`Row ${rows[1].number} is one too many: the request is a header and one row`);
    if (!header || !rows[0]) return {};
    const reader = new RecordReader(header, layout.delimiter, target, context);
    reader.admits(rows[0]);
    context.useLocator(reader.locatorOf(rows[0]));
    return reader.read(rows[0], meter.names);
  },
};

/** The same client reads an object as one row, whatever lists it has. */
export const csvObjectFormat: Format = {
  name: 'csv',
  mediaTypes: ['text/csv'],
  rich: true,
  canWrite: (type) => type !== Array,
  write: (value, context) => (isPlainObject(value) ? writeTable([value], context.type, context) : context.fallback()),
};
