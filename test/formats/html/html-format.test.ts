import { IsInt, IsOptional } from 'class-validator';
import { handle, HttpError } from 'express-dto-binder';
import { appWith } from '../../support';

class ListOrders {
  @IsOptional() @IsInt() page?: number;
}

const BROWSER = 'text/html,application/xhtml+xml,application/xml;q=0.9,*/*;q=0.8';
const visit = (handler: () => unknown, url = '/orders') =>
  appWith((app) => app.get('/orders', handle(ListOrders, handler)))
    .client.get(url)
    .accept(BROWSER);
const mainOf = ({ text }) =>
  /<main>(.*)<\/main>/s.exec(text)![1]!.replace(/ (class|scope)="\w+"|<\/?(tbody|thead|span)[^>]*>/g, '');

test('a browser gets a page that is named after the DTO, with links to the other formats', async () => {
  const { text, headers } = await visit(() => [], '/orders?page=2');
  expect(headers['content-type']).toBe('text/html; charset=utf-8');
  expect(text).toContain('<h1>ListOrders</h1>');
  const links = [...text.matchAll(/href="\?page=2&amp;format=(\w+)"/g)].map((match) => match[1]);
  expect(links).toEqual(['json', 'xml', 'jsv', 'csv', 'jsonl']);
});

test.each<[string, unknown, string]>([
  [
    'a list of objects as a table',
    [{ a: 1 }, { b: null }],
    '<table><tr><th>a</th><th>b</th></tr><tr><td>1</td><td></td></tr><tr><td></td><td>null</td></tr></table>',
  ],
  [
    'nested objects',
    { a: { b: true } },
    '<table><tr><th>a</th><td><table><tr><th>b</th><td>true</td></tr></table></td></tr></table>',
  ],
  [
    'other lists',
    [new Date(0), 5n, [], {}],
    '<ul><li>1970-01-01T00:00:00.000Z</li><li>5</li><li>no items</li><li>empty</li></ul>',
  ],
  ['a list of empty objects', [{}], '<ul><li>empty</li></ul>'],
  ['a scalar', 'hello', 'hello'],
])('the page shows %s', async (_, value, html) => {
  expect(mainOf(await visit(() => value))).toBe(html);
});

test('rows with no keys in common do not make a table of gaps', async () => {
  const rows = Array.from({ length: 101 }, (_, index) => ({ [`k${index}`]: 1 }));
  expect(mainOf(await visit(() => rows))).not.toContain('<td></td>');
});

test('an error is a page with its status and its fields', async () => {
  const response = await visit(() => 1, '/orders?page=x');
  expect([response.status, response.text]).toEqual([400, expect.stringContaining('<h1>400 Bad Request</h1>')]);
  expect(mainOf(response)).toContain('<td>page</td><td>page must be an integer number</td><td>InvalidValue</td>');
});

test('all text is escaped: values, keys, errors and links', async () => {
  const bad = '"><script>&';
  const pages = [
    await visit(() => ({ [bad]: [{ [bad]: bad }, { list: [bad] }] }), `/orders?x=${encodeURIComponent(bad)}`),
    await visit(() =>
      Promise.reject(new HttpError(499, bad, bad, { errors: [{ errorCode: bad, fieldName: bad, message: bad }] })),
    ),
    await visit(() => Promise.reject(new HttpError(409, bad, bad))),
  ];
  for (const { text } of pages) {
    expect(text).toContain('&gt;&lt;script&gt;&amp;');
    expect(text).not.toMatch(/<script|<link|<img|src=|url\(/);
  }
});
