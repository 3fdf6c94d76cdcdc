import { STATUS_CODES } from 'node:http';
import type { HttpError } from '../../errors/http-error';
import { isContainer, scalarText } from '../../model/scalars/scalar-text';
import { getKey, isPlainObject, type PlainObject } from '../../runtime/plain-data';
import { TextBuilder } from '../../runtime/text-builder';
import type { WriteContext } from '../format';
import { ExpansionGauge } from '../text/expansion';
import { escapeAttribute, escapeText } from '../xml/escape';

const STYLE = `
:root { color-scheme: light dark; --ink: #1c2128; --soft: #59636e; --line: #d5dbe1; --page: #fff; --band: #f5f7f9;
  --link: #0a5fc4; --bad: #b42318 }
@media (prefers-color-scheme: dark) {
  :root { --ink: #e4e9ee; --soft: #9aa5b1; --line: #363e48; --page: #11151a; --band: #1a2028; --link: #6cb2ff;
    --bad: #ff8a80 }
}
body { margin: 0 auto; padding: 1.5rem; max-width: 72rem; font: 15px/1.5 system-ui, sans-serif; color: var(--ink);
  background: var(--page) }
header { display: flex; flex-wrap: wrap; gap: .5rem 2rem; justify-content: space-between; align-items: baseline;
  margin-bottom: 1rem }
h1 { margin: 0; font-size: 1.35rem; overflow-wrap: anywhere }
.error h1 { color: var(--bad) }
nav a { margin-right: .9rem; color: var(--link) }
main { overflow-x: auto }
table { border-collapse: collapse }
th, td { padding: .35rem .75rem; border: 1px solid var(--line); text-align: left; vertical-align: top }
td, li, p { white-space: pre-wrap; overflow-wrap: break-word }
th { background: var(--band); color: var(--soft); font-weight: 600 }
td.number { text-align: right; font-variant-numeric: tabular-nums }
ul { margin: 0; padding-left: 1.1rem }
.none { color: var(--soft); font-style: italic }
`;

/** Past these, rows with few keys in common would make a table that is nearly all gaps. */
const [MAX_COLUMNS, MAX_SPARSE_CELLS, MAX_CELLS_PER_VALUE] = [100, 100_000, 4];

/** The columns of a list that is shown as a table. */
function columnsOf(items: readonly unknown[]): string[] | undefined {
  const columns = new Set<string>();
  let values = 0;
  for (const item of items) {
    if (!isPlainObject(item)) return undefined;
    for (const key of Object.keys(item)) if (++values && columns.add(key).size > MAX_COLUMNS) return undefined;
  }
  const isDense = items.length * columns.size <= Math.max(MAX_SPARSE_CELLS, values * MAX_CELLS_PER_VALUE);
  return columns.size > 0 && isDense ? [...columns] : undefined;
}

/** Writes a value as nested tables and lists. */
class ValueWriter {
  readonly text = new TextBuilder();

  constructor(private readonly gauge: ExpansionGauge) {}

  value(value: unknown): void {
    if (value === null) this.none('null');
    else if (!isContainer(value)) this.add(escapeText(scalarText(value)));
    else if (Array.isArray(value)) this.list(value);
    else this.record(value as PlainObject);
  }

  private add(markup: string): void {
    this.text.add(this.gauge.count(markup));
  }

  private none(text: string): void {
    this.add(`<span class="none">${text}</span>`);
  }

  private between(start: string, value: unknown, end: string): void {
    this.add(start);
    if (value !== undefined) this.value(value);
    this.add(end);
  }

  private record(record: PlainObject): void {
    const keys = Object.keys(record);
    if (keys.length === 0) return this.none('empty');
    this.add('<table>');
    for (const key of keys) this.between(`<tr><th scope="row">${escapeText(key)}</th><td>`, record[key], '</td></tr>');
    this.add('</table>');
  }

  private list(items: readonly unknown[]): void {
    if (items.length === 0) return this.none('no items');
    const columns = columnsOf(items);
    if (columns) return this.table(items as PlainObject[], columns);
    this.add('<ul>');
    for (const item of items) this.between('<li>', item, '</li>');
    this.add('</ul>');
  }

  private table(records: readonly PlainObject[], columns: readonly string[]): void {
    const head = columns.map((column) => `<th scope="col">${escapeText(column)}</th>`).join('');
    this.add(`<table><thead><tr>${head}</tr></thead><tbody>`);
    for (const record of records) {
      this.add('<tr>');
      for (let index = 0; index < columns.length; index++) {
        const value = getKey(record, columns[index]!);
        const isNumber = typeof value === 'number' || typeof value === 'bigint';
        this.between(isNumber ? '<td class="number">' : '<td>', value, '</td>');
      }
      this.add('</tr>');
    }
    this.add('</tbody></table>');
  }
}

function render(value: unknown, expansion = Infinity): string {
  const writer = new ValueWriter(new ExpansionGauge(value, expansion));
  writer.value(value);
  return writer.text.toString();
}

function renderError({ code, message, errors }: HttpError): string {
  const fields = errors.map(({ fieldName, message, errorCode }) => ({
    Field: fieldName,
    Problem: message,
    Code: errorCode,
  }));
  return `<p><strong>${escapeText(code)}</strong>: ${escapeText(message)}</p>${fields.length > 0 ? render(fields) : ''}`;
}

export function page(value: unknown, context: WriteContext): string {
  const { error, hasOwnLayout, operation, alternatives, limits } = context;
  const title = escapeText(
    error ? `${error.status} ${STATUS_CODES[error.status] ?? 'Error'}` : (operation ?? 'Result'),
  );
  const links = alternatives.map(({ name, href }) => `<a href="${escapeAttribute(href)}">${escapeText(name)}</a>`);
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>${title}</title>
<style>${STYLE}</style>
</head>
<body${error ? ' class="error"' : ''}>
<header><h1>${title}</h1><nav aria-label="Other formats">${links.join('')}</nav></header>
<main>${error && !hasOwnLayout ? renderError(error) : render(value, limits.expansion)}</main>
</body>
</html>
`;
}
