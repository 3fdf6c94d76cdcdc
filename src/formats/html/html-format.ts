import { STATUS_CODES } from 'node:http';
import type { HttpError } from '../../errors/http-error';
import { getKey, isPlainObject, type PlainObject } from '../../model/plain-data';
import type { Format, WriteContext } from '../format';
import { isContainer, scalarText } from '../scalar-text';
import { escapeAttribute, escapeText } from '../xml/escape';
import { STYLE } from './style';

/** Past this, rows with few keys in common would make a table that is nearly all gaps. */
const MAX_COLUMNS = 100;

const none = (text: string): string => `<span class="none">${text}</span>`;

function cell(value: unknown): string {
  const isNumber = typeof value === 'number' || typeof value === 'bigint';
  return `<td${isNumber ? ' class="number"' : ''}>${value === undefined ? '' : render(value)}</td>`;
}

function table(records: readonly PlainObject[], columns: readonly string[]): string {
  const head = columns.map((column) => `<th scope="col">${escapeText(column)}</th>`).join('');
  const rows = records.map((record) => `<tr>${columns.map((column) => cell(getKey(record, column))).join('')}</tr>`);
  return `<table><thead><tr>${head}</tr></thead><tbody>${rows.join('')}</tbody></table>`;
}

function list(items: readonly unknown[]): string {
  if (items.length === 0) return none('no items');
  if (items.every(isPlainObject)) {
    const columns = new Set(items.flatMap((item) => Object.keys(item)));
    if (columns.size > 0 && columns.size <= MAX_COLUMNS) return table(items, [...columns]);
  }
  return `<ul>${items.map((item) => `<li>${render(item)}</li>`).join('')}</ul>`;
}

function render(value: unknown): string {
  if (value === null) return none('null');
  if (!isContainer(value)) return escapeText(scalarText(value));
  if (Array.isArray(value)) return list(value);
  const rows = Object.entries(value).map(
    ([key, item]) => `<tr><th scope="row">${escapeText(key)}</th><td>${render(item)}</td></tr>`,
  );
  return rows.length > 0 ? `<table>${rows.join('')}</table>` : none('empty');
}

function renderError({ code, message, errors }: HttpError): string {
  const fields = errors.map(({ fieldName, message, errorCode }) => ({
    Field: fieldName,
    Problem: message,
    Code: errorCode,
  }));
  return `<p><strong>${escapeText(code)}</strong>: ${escapeText(message)}</p>${fields.length > 0 ? list(fields) : ''}`;
}

function page(value: unknown, { error, operation, alternatives }: WriteContext): string {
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
<main>${error ? renderError(error) : render(value)}</main>
</body>
</html>
`;
}

export const htmlFormat: Format = { name: 'html', mediaTypes: ['text/html'], rich: true, write: page };
