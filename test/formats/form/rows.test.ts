import { text } from 'node:stream/consumers';
import { Transform, Type } from 'class-transformer';
import { Allow, IsArray, IsDate, IsInt, IsOptional, IsString } from 'class-validator';
import { DateFormat, From, parse, Route, Upload, type Options, type UploadedFile } from 'express-dto-binder';
import { createClient } from 'express-dto-binder/client';
import { partsOf } from '../../../src/formats/form/parts';
import { chunk, multipart, MULTIPART, post, refusalOf, Wire } from '../../request/wire';
import { binderFor, echoing, withServer } from '../../support';

const each = { each: true };
const FORM = 'application/x-www-form-urlencoded';

class Memo {
  @IsString() note!: string;
  @IsOptional() @IsString(each) tags?: string[];
}

class Profile {
  @IsOptional() @IsString() nick?: string;
  @IsOptional() @IsArray() @IsInt(each) topics?: number[];
}

class Sheet {
  @IsOptional() @IsArray() @Type(() => Memo) memos?: Memo[];
  @IsOptional() @Type(() => Memo) memo?: Memo;
  @IsOptional() @Type(() => Profile) user?: Profile;
  @IsOptional() @IsArray() @IsString(each) a?: string[];
  @IsOptional() @IsArray() @IsString(each) b?: string[];
  @IsOptional() @IsArray() @IsInt(each) ages?: number[];
  @IsOptional() @IsArray() @IsOptional(each) @IsInt(each) sizes?: (number | null)[];
  @IsOptional() @IsArray() @Transform(({ value }) => value) moved?: string[];
  @IsOptional() @IsArray(each) @Type(() => String) grid?: string[][];
  @Allow() extra?: any;
}

const fieldsOf = (text: string) => [...new URLSearchParams(text)].map(([name, content]) => ({ name, content }));

describe.each(
  Object.entries({
    'a query': (client, text: string) => client.get(`/?${text}`),
    'a form': (client, text: string) => post(client, FORM, text),
    'a multipart form': (client, text: string) => post(client, MULTIPART, multipart(...fieldsOf(text))),
  }),
)('%s', (_, send) => {
  const client = echoing(Sheet);
  const notes = (...all: string[]) => ({ memos: all.map((note) => ({ note })) });

  test.each<[string, object]>([
    ['memos[new_7][note]=x', notes('x')],
    ['memos[b].note=x&memos[0].note=y&memos[a].note=z&memos[c].note=', notes('x', 'y', 'z')],
    ['memos[1766000000009][note]=x&memos[1766000000001][note]=y&memos[48213][note]=z', notes('x', 'y', 'z')],
    ['memos[note][note]=x', notes('x')],
    ['memos.Index=k&memos[k].note=x&memos.Index=0&memos[0].note=y', notes('x', 'y')],
    ['memos[note]=x&memos[tags][0]=t', { memos: [{ note: 'x', tags: ['t'] }] }],
    ['a[new_2]=x&a[1766000000]=y', { a: ['x', 'y'] }],
    ['grid[b][]=x&grid[a][]=y', { grid: [['x'], ['y']] }],
    ['extra[1766000000]=x', { extra: { 1766000000: 'x' } }],
    ['a[]=x&a[]=y&moved[0][k]=&moved[1][k]=2', { a: ['x', 'y'], moved: [{ k: '2' }] }],
    ['a[]=x&a[]=y&b[]=&b[]=2', { a: ['x', 'y'], b: ['', '2'] }],
    ['a=x&a=y&sizes[1]=2&sizes[0]=', { a: ['x', 'y'], sizes: [null, 2] }],
    ['a[]=&a[]=x&a[]=y&ages[]=&ages[]=1&ages[]=', { a: ['x', 'y'], ages: [1] }],
    ['ages[]=&ages[]=1&ages[]=2&a[]=x', { ages: [1, 2], a: ['x'] }],
    ['a[]=&ages[]=&memos[]=&moved[]=&extra[]=&other[]=', { a: [], ages: [], memos: [], moved: [], extra: [] }],
    ['user[nick]=&user[topics][]=', { user: { topics: [] } }],
    ['memos[0][note]=x&memos[0][tags][]=&memos[1][note]=&memos[1][tags][]=', { memos: [{ note: 'x', tags: [] }] }],
    ['memo[note]=&memo[tags][]=', {}],
  ])('binds %s', async (text, dto) => {
    const response = await send(client, text);
    expect([response.status, response.body]).toEqual([200, dto]);
  });

  test.each([
    ['a[]=x&a[]=y&ages[]=&ages[]=2', /^400 .*ages\[0\] is blank.*@IsOptional\(\{ each: true \}\)/],
    ['memos[note]=x&memos[new_1][note]=y', /^400 .*memos has both rows/],
    ['ages[gt]=5', /^400 .*ages\[0\] must be an integer/],
    ['ages[48213]=5', /^400 .*limits.fields.*@IsObject/],
    ['memo[note]=&memo[tags][]=x', /^400 .*but is blank\. The option blank: 'keep'/],
  ])('refuses %s', async (text, message) => {
    expect(refusalOf(await send(client, text))).toMatch(message);
  });
});

test('an empty file input holds its place beside a list of captions, and clears nothing', async () => {
  class Album {
    @IsOptional() @IsString(each) captions?: string[];
    @IsOptional() @IsOptional(each) @Upload({ multiple: true }) photos?: (UploadedFile | null)[];
  }
  const none = { name: 'photos[]', filename: '', content: '' };
  const form = multipart(...fieldsOf('captions[]=a&captions[]=b'), none, { ...none, filename: 'b.png', content: 'b' });
  expect((await post(echoing(Album), MULTIPART, form)).body.photos).toMatchObject([null, { name: 'b.png' }]);
  await post(echoing(Album), MULTIPART, multipart(none)).expect(200, {});
});

describe('a multipart form', () => {
  class Note {
    @IsOptional() @IsString() text?: string;
    @IsOptional() @Upload() file?: UploadedFile;
  }
  const send = (text: string | Buffer, type = MULTIPART, options?: Options) => post(echoing(Note, options), type, text);

  test.each([
    ['filename="5\\"; x.png"', '5"; x.png'],
    ['filename="5\\";x=\\"1\\".png"; size=1', '5";x="1".png'],
    ['filename="5%22; x.png"', '5"; x.png'],
    ['filename="5" x.png"', '5" x.png'],
    ['filename="5"; x.png"', '5"; x.png'],
    ['filename="a.png"; size="1"', 'a.png'],
    ['filename="C:\\photos\\a.png"', 'a.png'],
  ])('with %s names its file', async (parameters, name) => {
    const form = `--edge\r\nContent-Disposition: form-data; name="file"; ${parameters}\r\n\r\nx\r\n--edge--`;
    expect((await send(form)).body.file.name).toBe(name);
  });

  test.each<[string, string, string | Buffer]>([
    ['utf-16', MULTIPART, 'Jörg'],
    ['UTF-32LE', MULTIPART, 'Jörg'],
    ['windows-1252', MULTIPART, 'Jörg'],
    ['', `${MULTIPART}; charset=utf-16`, 'Jörg'],
    ['utf-16', MULTIPART, Buffer.from('Jörg', 'utf16le')],
  ])('with _charset_=%s, sent as %s, reads %j', (charset, type, content) =>
    send(multipart({ name: '_charset_', content: charset }, { name: 'text', content }), type).expect({ text: 'Jörg' }),
  );

  const TEXT = '--edge\nContent-Disposition: form-data; name="text"\n\na\r\nb\r\n';
  const FILE = '--edge\nContent-Disposition: form-data; name="file";\n filename="f"\nContent-Type: a/b\n\n\n\r\n';

  test.each(['', 'preamble\n'])('may end its lines in LF, and its content keeps every CR (%j)', (preamble) =>
    send(`${preamble}${TEXT}${FILE}--edge--\n`).expect({ text: 'a\r\nb\r', file: { name: 'f', type: 'a/b', size: 2 } }),
  );

  test('reads the same with LF, wherever its chunks end', async () => {
    const body = Buffer.from(`${TEXT}${FILE}--edge--`);
    for (let size = 1; size < 20; size++) {
      const chunks = Array.from({ length: body.length / size + 1 }, (_, at) =>
        body.subarray(at * size, (at + 1) * size),
      );
      const contents: string[] = [];
      for await (const { content } of partsOf(chunks, 'edge')) contents.push(await text(content));
      expect(contents).toEqual(['a\r\nb\r', '\n\r']);
    }
  });

  test('keeps no hold of the buffer that parse() was given', async () => {
    const form = multipart({ name: 'file', filename: 'f', content: 'abc' });
    const { file } = await parse(Note, form, { format: MULTIPART });
    form.fill(0);
    expect(await file!.text()).toBe('abc');
  });

  test.each([`${TEXT}--edge--\r\n`, `${TEXT}--edge\r\nA: b\n\n\n--edge--`, '--edge\r\nA: b\nC: d\r\n\r\n\r\n--edge--'])(
    'may not mix line ends: %j',
    (form) => send(form).expect(400, /both CRLF and LF/),
  );

  test.each([MULTIPART, 'multipart/form-data'])('that is chunked and empty is no body: %s', (type) =>
    withServer(binderFor(Note).app, async (url) => {
      const wire = await Wire.to(url);
      wire.send('POST /', { 'Content-Type': type, 'Transfer-Encoding': 'chunked' }, chunk(''));
      expect(await wire.statuses()).toEqual([204]);
    }),
  );

  test.each([
    ['a form', (client, text: string) => post(client, FORM, text)],
    ['a query', (client, text: string) => client.get(`/?${text}`)],
  ])('like %s, follows the charset option, which its refusal names', async (_, send) => {
    expect(refusalOf(await send(echoing(Note), 'text=J%F6rg'))).toMatch(/^400 InvalidEncoding.*charset option/);
    for (const text of ['text=J%F6rg', 'text=J%C3%B6rg'])
      for (const [options, field] of [
        [{ charset: 'latin1' }, ''],
        [{}, '&_charset_=latin1'],
      ] as const)
        await send(echoing(Note, options), text + field).expect({ text: 'Jörg' });
  });
});

describe("a header's list", () => {
  @Route('/Headed')
  class Headed {
    @IsOptional() @From('header') @IsString(each) words?: string[];
    @IsOptional() @From('header') @IsDate(each) days?: Date[];
    @IsOptional() @From('header') @DateFormat('MMM d, yyyy') @IsDate(each) spelled?: Date[];
    @IsOptional() @From('header') @IsArray() @Type(() => Memo) memos?: Memo[];
  }
  const DAY = 'Sun, 06 Nov 1994 08:49:37 GMT';
  const INSTANT = '1994-11-06T08:49:37.000Z';

  test.each<[string, string, unknown[] | undefined]>([
    ['words', 'a, b, "c"', ['a', 'b', 'c']],
    ['words', ',a ,, "b, \\"c\\" \\\\",', ['a', 'b, "c" \\']],
    ['words', 'W/"x,y", text/html;q="a,b"', ['W/"x,y"', 'text/html;q="a,b"']],
    ['words', '5", 6', ['5"', '6']],
    ['words', '[::1], [2001:db8::1]:80, a[1,2], {b', ['[::1]', '[2001:db8::1]:80', 'a[1,2]', '{b']],
    ['words', '[::1]', ['[::1]']],
    ['words', '{b}', ['{b}']],
    [
      'words',
      '<https://a.example/?b=1,2>; rel=next, 1.1 a (b, c)',
      ['<https://a.example/?b=1,2>; rel=next', '1.1 a (b, c)'],
    ],
    ['words', `${DAY}, Mon, Tue`, [DAY, 'Mon', 'Tue']],
    ['words', '["a", "b,c"]', ['a', 'b,c']],
    ['words', '[a,b]', ['a', 'b']],
    ['words', ',', undefined],
    ['days', `${DAY}, "${DAY}",Sunday, 06-Nov-94 08:49:37 GMT, Sun Nov  6 08:49:37 1994`, Array(4).fill(INSTANT)],
    ['spelled', 'Nov 6, 1994', ['Nov 6, 1994']],
    ['memos', '{note:a}, {note:b}', [{ note: 'a' }, { note: 'b' }]],
  ])('%s: %s is read', async (name, text, items) => {
    expect((await echoing(Headed).get('/').set(name, text).expect(200)).body[name]).toEqual(items);
  });

  test('is what the client meant', () => {
    const { app, bound } = binderFor(Headed, {}, '/Headed');
    return withServer(app, async (baseUrl) => {
      for (const words of [['a\\\\b,', 'c"d'], ['"'], ['(a', 'b)'], [' a'], ['::1'], []]) {
        await createClient({ baseUrl }).get(Object.assign(new Headed(), { words }));
        expect(bound.dto).toEqual({ words });
      }
    });
  });
});
