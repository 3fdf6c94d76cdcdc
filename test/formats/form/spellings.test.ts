import { IsOptional, IsString } from 'class-validator';
import { MULTIPART, post } from '../../request/wire';
import { echoing } from '../../support';

class Fields {
  @IsOptional() @IsString() a?: string;
  @IsOptional() @IsString() b?: string;
}
const client = echoing(Fields, { unknown: 'reject', blank: 'keep' });
const head = (name: string) => `Content-Disposition: form-data; name="${name}"\r\n`;
const send = (text: string) => post(client, MULTIPART, Buffer.from(text, 'latin1'));
const form = (...fields: string[][]) =>
  `${fields.map(([name, text]) => `--edge\r\n${head(name)}\r\n${text}\r\n`).join('')}--edge--`;

test.each([
  [
    'padding after boundaries',
    `--edge \t\r\n${head('a')}\r\n1\r\n--edge  \r\n${head('b')}\r\n2\r\n--edge-- \r\n`,
    { a: '1', b: '2' },
  ],
  [
    'a first part with headers only',
    `--edge\r\n${head('a')}\r\n--edge\r\n${head('b')}\r\n2\r\n--edge--`,
    { a: '', b: '2' },
  ],
  ['a last part with headers only', `--edge\r\n${head('a')}\r\n--edge--`, { a: '' }],
  ['a folded header', '--edge\r\nContent-Disposition: form-data;\r\n name="a"\r\n\r\n1\r\n--edge--', { a: '1' }],
  ['_charset_ first', form(['_charset_', 'windows-1251'], ['a', '\xC4\xE0']), { a: 'Да' }],
  ['_charset_ last', form(['a', '\xC4\xE0'], ['_charset_', 'windows-1251']), { a: 'Да' }],
  ['a blank _charset_', form(['_charset_', ''], ['a', '\xC3\xA9']), { a: 'é' }],
])('a multipart form with %s binds', (_, text, expected) => send(text).expect(200, expected));

test('an urlencoded form follows _charset_ too', async () => {
  await post(client, 'application/x-www-form-urlencoded', 'a=%C4%E0&_charset_=windows-1251').expect({ a: 'Да' });
});

test('a _charset_ that is none is refused', () => send(form(['_charset_', 'klingon'], ['a', '1'])).expect(415));

test('endless headers are refused', () => send(`--edge\r\nX: ${'x'.repeat(90_000)}`).expect(400, /80 KB/));
