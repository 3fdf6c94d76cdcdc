import { refusedLines } from '../refused-lines';

const PRELUDE = `
import type { Readable } from 'node:stream';
import { createClient, GenericType, IntersectionType, OmitType, PartialType, urlOf } from '../../src/client';
import type { Client, Filled, Send, UploadedFile, ValuesOf } from '../../src/client';
const client = createClient();
enum Size { Small, Large }
class User { id!: number; name!: string; }
class Article { title!: string; }
class Add { declare $returns: Article; title!: string; tags?: string[]; }
class Find {
  declare readonly $returns?: Article[];
  page: Filled<number> = 1;
  done: Filled<boolean> = false;
  size: Filled<Size> = Size.Small;
  tags: Filled<string[]> = [];
  since: Filled<Date | null> = null;
  user!: Filled<User>;
  sort?: string = 'title';
  readonly version = 2;
  private secret = 1;
  get offset(): Filled<number> { return this.page * this.secret; }
  describe() { return 'Find'; }
}
class Fixed { readonly id!: number; readonly on!: boolean; readonly kind!: 'a' | 'b'; }
class Loose { data!: any; more?: any; map!: Record<string, number>; }
class Line { sku!: string; count: Filled<number> = 1; total() { return 1; } }
class Box { constructor(private inside: string) {} open() { return this.inside; } }
class Order { lines!: Line[]; byName?: Map<string, Line>; at?: Date; box?: Box; next?: Order; bytes?: Buffer; note?: string | null; }
class Files { one!: UploadedFile; many?: UploadedFile[]; }
class Raw { content!: Readable; }
class Rows { rows!: AsyncIterable<Line>; }
class Visit { reader!: User | undefined; }
class Empty {}
class Open { [key: string]: unknown; id!: number; }
class Generated { id!: number; createResponse() { return new Article(); } }
class Edit extends IntersectionType(PartialType(OmitType(Add, ['$returns'])), OmitType(Find, ['$returns', 'tags']), User) {}
class Page<T> { items!: T[]; }
const Lines = GenericType(Page, { items: [Line] });
declare const file: File;
`;

const COMPILES = [
  `const article: Promise<Article> = client.post(Add, { title: 'Tides' });`,
  `client.put(Add, { title: '', tags: ['a'] as const }, { signal: AbortSignal.abort() });`,
  `client.get(Find); client.get(Find, {}); client.delete(Empty); client.get(Empty, {}, { headers: {} });`,
  `client.get(Find, { page: 2, done: true, size: Size.Large, tags: ['a'], since: new Date(), sort: undefined });`,
  `const { page, user, since } = new Find(); const plain: [number, User, Date | null] = [page + 1, user, since];`,
  `client.get(Fixed, { id: 1, on: true, kind: 'a' }); client.post(Loose, { data: 1, map: { a: 1 } });`,
  `client.post(Order, { lines: [{ sku: 'a' }, new Line()], box: new Box(''), next: { lines: [] }, note: null });`,
  `client.post(Order, { lines: [], byName: new Map([['a', { sku: 'a' }]]), bytes: new Uint8Array() });`,
  `client.post(Files, { one: file, many: [new Blob([])] }); client.post(Rows, { rows: [{ sku: 'a' }] });`,
  `client.put(Raw, { content: 'text' }); client.put(Raw, { content: file });`,
  `client.patch(Edit, { id: 1, name: 'a' }); client.post(Lines, { items: [{ sku: 'a' }] });`,
  `const generated: Promise<Article> = client.get(Generated, { id: 1 });`,
  `const sent: Promise<Article> = client.send(Add, { title: '' }, 'PUT'); client.raw(Add, { title: '' }, 'PUT');`,
  `const items: AsyncIterable<Article>[] = [client.items(Find), client.items(new Find(), { verb: 'POST' })];`,
  `urlOf(User, { id: 1, name: '' }); client.urlOf(Find, {}, 'GET'); urlOf(new User()); client.urlOf(new User(), 'GET');`,
  `const instance: Promise<Article> = client.post(new Add(), { headers: {} }); client.get(new Empty());`,
  `client.get(new Open()); client.get(Open, { id: 1, other: 2 }); client.get(file ? new Add() : new Find());`,
  `const released = <T extends object>(dto: T, any: Client) => [any.get(dto), any.send(dto, 'GET'), any.raw(dto, 'GET')];`,
  `const get: Send = client.get; const logged: Send = (dto, own) => get(dto, own); client.get({} as object);`,
  `const visit: ValuesOf<Visit> = {} as undefined extends string ? Visit : Record<never, never>;`,
  `const add = (values: ValuesOf<Add>) => client.post(Add, values);`,
];

const FAILS = [
  `client.post(Add);`,
  `client.post(Add, {});`,
  `client.post(Add, { headers: {} });`,
  `client.post(Add, { titel: '' });`,
  `client.post(Add, { title: '', tag: [] });`,
  `client.post(Add, { title: 1 });`,
  `client.post(Add, { title: undefined });`,
  `client.post(Add, { title: '', $returns: new Article() });`,
  `client.get(Find, { page: '2' });`,
  `client.get(Find, { pages: 2 });`,
  `client.get(Empty, { id: 1 });`,
  `client.get(Fixed, { on: true, kind: 'a' });`,
  `client.get(Fixed, { id: 1, kind: 'a' });`,
  `client.get(Fixed, { id: 1, on: true });`,
  `client.post(Loose, { map: {} });`,
  `client.post(Loose, { data: 1 });`,
  `client.post(Order, { lines: [{}] });`,
  `client.post(Order, { lines: [{ sku: '', cuont: 1 }] });`,
  `client.post(Order, { lines: [], at: 'today' });`,
  `client.post(Order, { lines: [], box: {} });`,
  `client.post(Files, { one: 'a.txt' });`,
  `client.post(Rows, { rows: [{}] });`,
  `client.patch(Edit, { id: 1 });`,
  `client.post(Lines, { items: [{}] });`,
  `client.send(Add, {}, 'PUT');`,
  `client.send(Add, 'PUT');`,
  `client.raw(Add, {}, 'PUT');`,
  `client.items(Add, {});`,
  `urlOf(User, { id: 1 });`,
  `client.urlOf(User, { id: 1 });`,
  `const wrong: Promise<User> = client.post(Add, { title: '' });`,
];

test.each([{}, { lib: ['es2023', 'dom'], strict: false }])("the compiler checks a call's values, with %j", (own) => {
  const refused = refusedLines([PRELUDE, ...COMPILES, ...FAILS].join('\n'), __dirname, own);
  expect(refused).toEqual(FAILS.filter((line) => own.strict !== false || !line.includes('undefined')));
});
