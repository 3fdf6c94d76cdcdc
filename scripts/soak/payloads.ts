import type { Outgoing } from './exchange';

export const post = (path: string, type: string, body: string | Buffer, headers = {}): Outgoing => ({
  path,
  body,
  headers: { 'Content-Type': type, ...headers },
});

export const orderJson = (token: string, note = ''): string =>
  JSON.stringify({ token, note, lines: [{ sku: token, quantity: 2 }] });

export const orderXml = (token: string, quantity = 2): string =>
  `<Order><token>${token}</token><lines><Line><sku>${token}</sku><quantity>${quantity}</quantity></Line></lines></Order>`;

export const orderFields = (token: string): string => `token=${token}&lines[0].sku=${token}&lines[0][quantity]=2`;

export const json = (body: string | Buffer, headers = {}): Outgoing =>
  post('/orders', 'application/json', body, headers);

export function soap(content: string): Outgoing {
  const envelope = `<Envelope xmlns="http://www.w3.org/2003/05/soap-envelope"><Body>${content}</Body></Envelope>`;
  return post('/api/soap12', 'application/soap+xml', envelope);
}

/** `size` bytes that start with the token. */
const contentOf = (token: string, size: number): Buffer => Buffer.alloc(size, '.').fill(token, 0, token.length);

export const pour = (token: string, size: number): Outgoing =>
  post('/pour', 'application/octet-stream', contentOf(token, size));

export function upload(token: string, size: number, ending = '\r\n--b--\r\n'): Outgoing {
  const part = (disposition: string): string => `--b\r\nContent-Disposition: form-data; ${disposition}\r\n\r\n`;
  const start = `${part('name="token"')}${token}\r\n${part('name="file"; filename="a.txt"')}`;
  const body = Buffer.concat([Buffer.from(start), contentOf(token, size), Buffer.from(ending)]);
  return post('/attach', 'multipart/form-data; boundary=b', body);
}

const listOf = (item: string, count: number): string => `[${Array<string>(count).fill(item).join()}]`;

export const batch = (item: string, count: number): Outgoing =>
  post('/stack/api/Order[]', 'application/json', listOf(item, count));

/** A CSV file of this many rows, and then `last`. */
export const csvImport = (token: string, rows: number, last = ''): Outgoing =>
  post(`/import/${token}`, 'text/csv', `sku,quantity\n${`${'s'.repeat(100)},1\n`.repeat(rows)}${last}`);

/** Free-form data that is cheap to spell and costly to hold: `first`, and then 2 KB of `item`. It is echoed as `format`. */
export function costly(token: string, format: string, item: string, first = item): Outgoing {
  const data = `[${first},${listOf(item, Math.ceil(2048 / item.length)).slice(1)}`;
  return post(`/free.${format}`, 'application/json', `{"token":"${token}","data":${data}}`);
}
