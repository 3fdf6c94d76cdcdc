import { Meter } from '../../input/limits';
import { shapesOf, type Property, type Shape } from '../../model/shape';
import { isPlainObject } from '../../runtime/plain-data';
import { csvFormat } from '../csv/csv-format';
import { ruleForRecords } from '../csv/header-rules';
import { noHeader, RecordReader } from '../csv/records';
import type { CsvRow } from '../csv/splitter';
import { CsvTable } from '../csv/table';
import { loosely, propertiesOf } from '../csv/titles';
import { writeCsv, writeCsvItems, writeTable } from '../csv/write';
import type { Format, WriteContext } from '../format';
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
    // The list's own reader may read the rows again, and counts them then.
    const table = new CsvTable(ruleForRecords(target), ofList?.csv, context, new Meter(limits));
    const rows = table.read(text);
    const { header } = table.layout!;
    if (ofList && !(header && isDtoRow(header, rows, shapesOf(type)[0]!, ofList))) return context.fallback();
    if (!header && text.trim() !== '') throw noHeader(target);
    if (rows[1])
      throw new SyntaxError(
        `Row ${rows[1].number} is one too many: the request is a header and one row. Several rows need a DTO with one list`,
      );
    if (!header || !rows[0]) return {};
    const reader = new RecordReader(table, target, context);
    reader.admits(rows[0]);
    context.useLocator(reader.locatorOf(rows[0]));
    return reader.read(rows[0], meter.names);
  },
};

export const isServiceStack = (userAgent: string | undefined): boolean =>
  userAgent?.startsWith('ServiceStack') === true;

/** That client would keep the apostrophe before a formula as part of the value. Anyone else may open a spreadsheet. */
function needsGuard({ request, response }: WriteContext): boolean {
  // `serialize` has no response of Express's.
  (response as { vary?(header: string): void }).vary?.('User-Agent');
  return !isServiceStack(request.headers['user-agent']);
}

/** The same client reads an object as one row, whatever lists it has. */
export const csvObjectFormat: Format = {
  name: 'csv',
  mediaTypes: ['text/csv'],
  rich: true,
  write: (value, context) =>
    isPlainObject(value)
      ? writeTable([value], context.type, context, needsGuard(context))
      : writeCsv(value, context, needsGuard(context)),
  writeItems: (items, context) => writeCsvItems(items, context, needsGuard(context)),
};
