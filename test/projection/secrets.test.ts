import { Exclude, Expose, Type } from 'class-transformer';
import { IsInt, IsOptional, IsString, ValidateNested } from 'class-validator';
import fc from 'fast-check';
import {
  handle,
  HttpError,
  HttpResult,
  PickType,
  Returns,
  Route,
  services,
  serviceStack,
  soap,
} from 'express-dto-binder';
import { runs } from '../runs';
import { appWith } from '../support';
import { watchWarnings } from '../warnings';

watchWarnings();

const SECRET = 'Zs3cr3tZ';

interface Compiler {
  definesFields: boolean;
  emitsTypes: boolean;
}

/** A class as a compiler with these settings leaves it. Each property has its emitted type and its decorators. */
function compiled(name: string, compiler: Compiler, properties: Record<string, any[]>, Base: any = class {}) {
  const type = {
    [name]: class extends Base {
      constructor() {
        super();
        if (compiler.definesFields) for (const key in properties) this[key] = undefined;
      }
    },
  }[name]!;
  for (const [key, [design, ...decorators]] of Object.entries(properties)) {
    if (compiler.emitsTypes && decorators.length > 0)
      Reflect.defineMetadata('design:type', design, type.prototype, key);
    for (const decorate of decorators) decorate(type.prototype, key);
  }
  return type as any;
}

/** Under `exact`, the classes also have what only that option keeps out. */
function classesFor(compiler: Compiler, exact: boolean, isMapped: boolean) {
  const bare = exact ? { passwordHash: [String] } : {};
  const Person = compiled('Person', compiler, { name: [String, IsString()], ...bare });
  const Whole = compiled('Post', compiler, {
    id: [Number, IsInt()],
    title: [String, IsString()],
    author: [Person, IsOptional(), Type(() => Person)],
    readers: [Array, IsOptional(), ValidateNested({ each: true }), Type(() => Person)],
    token: [String, Exclude()],
    ...(exact && { editor: [Object, IsOptional(), ValidateNested()] }),
    ...bare,
  });
  const Post = isMapped
    ? class Post extends PickType<any, string>(Whole, ['id', 'title', 'author', 'readers']) {}
    : Whole;
  const Page = compiled('Page', compiler, {
    items: [Array, Expose(), ValidateNested({ each: true }), Type(() => Post)],
    total: [Number, IsInt()],
  });
  return { Post, Page, Entity: compiled('Entity', compiler, { salt: [String, IsString()] }, exact ? Post : undefined) };
}

const word = fc.stringMatching(/^[a-z]{1,6}$/);
const hidden = fc.dictionary(
  fc.constantFrom('passwordHash', 'token', 'salt', 'editor', 'data', 'x'),
  fc.constantFrom<unknown>(SECRET, [SECRET], { name: SECRET }),
  { minKeys: 1, noNullPrototype: true },
);
const person = fc.tuple(word, hidden).map(([name, more]) => ({ name, ...more }));
const post = fc
  .tuple(fc.nat(99), word, fc.option(person), fc.array(person, { maxLength: 2 }), hidden)
  .map(([id, title, author, readers, more]) => ({ id, title: `Title${title}`, author, readers, ...more }));

const CARRIERS: Record<string, (row: any, Entity: any) => object> = {
  plain: (row) => ({ ...row }),
  entity: (row, Entity) => Object.assign(new Entity(), row),
  instance: (row) => Object.assign(new (class Row {})(), row),
  toJSON: (row) => Object.assign(Object.create({ toJSON: () => ({ ...row }) }), row),
};

const rowsIn = (value: any): any[] => (Array.isArray(value) ? value : (value.items ?? [value]));

/** What `onResult` filters make of a value. */
const WRAPPERS: Record<string, (value: any) => unknown> = {
  none: () => undefined,
  data: (data) => ({ data }),
  deep: (result) => ({ a: { b: { c: [result] } } }),
  last: (data) => ({ data, last: rowsIn(data).at(-1) }),
  items: (value) => ({ data: rowsIn(value), meta: { count: 1 } }),
  copies: (value) => ({ data: rowsIn(value).map((row) => ({ ...row, link: '/' })) }),
  clone: (value) => ({ data: JSON.parse(JSON.stringify(value)) }),
  authors: (data) => ({ data, by: rowsIn(data).map(({ author }) => author) }),
  spread: (value) => (Array.isArray(value) ? [...value] : { ...value, self: value }),
  partial: (data) => ({ data, short: rowsIn(data).map((row) => ({ ...row, id: undefined })) }),
  map: (value) => new Map([['data', value]]),
};

/** The ways in which a value gets its status. */
const SENDERS: Record<string, (value: unknown, status: number, res) => unknown> = {
  result: (value, status) => new HttpResult(value, { status }),
  nested: (value, status) => new HttpResult(new HttpResult(value, { status })),
  res: (value, status, res) => (res.status(status), value),
};

const FORMATS = ['json', 'xml', 'jsv', 'csv', 'jsonl', 'html'];
const keyOf = <T>(table: Record<string, T>) => fc.constantFrom(...Object.keys(table));

const scenario = fc.record({
  compiler: fc.record({ definesFields: fc.boolean(), emitsTypes: fc.boolean() }),
  engine: fc.constantFrom('compiled' as const, 'reference' as const),
  exact: fc.boolean(),
  isMapped: fc.boolean(),
  declared: fc.constantFrom('one', 'list', 'page'),
  rows: fc.array(post, { minLength: 1, maxLength: 3 }),
  carrier: keyOf(CARRIERS),
  wrapper: keyOf(WRAPPERS),
  sender: keyOf(SENDERS),
  from: fc.constantFrom('handler', 'handler', 'handler', 'filter', 'mapError'),
  status: fc.constantFrom(200, 200, 201, 404, 409, 503),
  entry: fc.constantFrom(...FORMATS, 'batch', 'contract', 'soap'),
});

test('a secret in a row is in no answer: at any status, in any format or wrapper, under any engine and compiler', async () => {
  let shown = 0;
  const property = fc.asyncProperty(scenario, async (one) => {
    const { Post, Page, Entity } = classesFor(one.compiler, one.exact, one.isMapped);
    const rows = one.rows.map((row) => CARRIERS[one.carrier]!(row, Entity));
    const value = { one: rows[0], list: rows, page: { items: rows, total: 1, cursor: SECRET } }[one.declared];
    const type = { one: Post, list: [Post], page: Page }[one.declared];
    @Route('/')
    @Returns(type, { exact: one.exact })
    class Get {}
    // A part of an error's body that lacks the class's members is the app's own.
    const isOwn = one.status >= 400 && (one.wrapper === 'partial' || one.wrapper === 'authors');
    const wrap = (given) => WRAPPERS[isOwn ? 'data' : one.wrapper]!(given);
    const onResult = (given) => {
      if (!(given instanceof HttpResult)) return wrap(given);
      const wrapped = wrap(value);
      return wrapped && new HttpResult(wrapped, { status: one.status });
    };
    const hook = () => new HttpResult(value, { status: one.status });
    const options = {
      engine: one.engine,
      filters: [{ onResult, beforeBind: () => (one.from === 'filter' ? hook() : undefined) }],
      mapError: one.from === 'mapError' ? hook : undefined,
    };
    const handler: any = (_, { res }) => {
      if (one.from === 'mapError') throw new HttpError(409, 'Conflict', 'Conflict');
      return SENDERS[one.sender]!(value, one.status, res);
    };
    const { client } = appWith((app) => {
      if (FORMATS.includes(one.entry)) app.get('/', handle(Get, handler));
      else app.use(services({ plugins: [serviceStack(), soap()] }).add(Get, handler));
    }, options);
    const envelope = '<Envelope xmlns="http://www.w3.org/2003/05/soap-envelope"><Body><Get/></Body></Envelope>';
    const requests = {
      batch: () => client.post('/json/reply/Get[]').send([{}, {}]),
      contract: () => client.post('/xml/reply/Get'),
      soap: () => client.post('/soap12').type('application/soap+xml').send(envelope),
    };
    const response = await (requests[one.entry]?.() ?? client.get(`/?format=${one.entry}`))
      .buffer()
      .parse((res, done) => {
        const chunks: Buffer[] = [];
        res.on('data', (chunk) => chunks.push(chunk)).on('end', () => done(null, Buffer.concat(chunks).toString()));
      });
    expect(response.body).not.toContain(SECRET);
    // A table shows only an object's list, and SOAP has no place for a wrapper.
    if (['soap', 'csv', 'jsonl'].includes(one.entry)) return;
    expect(response.body).toContain(one.rows[0]!.title);
    shown++;
  });
  await fc.assert(property, { seed: 22, numRuns: runs(150), endOnFailure: true });
  expect(shown).toBeGreaterThan(50);
});
