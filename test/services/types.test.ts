import { refusedLines } from '../refused-lines';

const PRELUDE = `
import { Readable } from 'node:stream';
import type { StandardSchemaV1 } from '@standard-schema/spec';
import express, { type Request, type RequestHandler } from 'express';
import { bind, dtoOf, FromRequest, handle, HttpError, HttpResult, jsvQuery, services } from '../../src/public';
import { IntersectionType, OmitType, parseSync, PartialType, PickType, serialize, standardSchema } from '../../src/public';
import { GenericType, Returns, type Class, type ResponseType, type ReturnsOptions } from '../../src/public';
const app = express();
class Receipt { total!: number; }
class Order { declare readonly $returns?: Receipt; customer!: string; }
class List { declare readonly $returns?: Receipt[]; }
class Generated { createResponse() { return new Receipt(); } }
class Silent { createResponse() {} }
class Free { id!: number; }
class Task { id!: number; title!: string; done = false; }
class Edit extends PartialType(OmitType(Task, ['id'])) {}
class Both extends IntersectionType(PickType(Task, ['title']), Receipt, Free) {}
class Page<T> { items!: T[]; total!: number; }
class Detailed extends Receipt { vat!: number; }
const api = services();
`;

const COMPILES = [
  `api.add(Order, (order) => ({ total: order.customer.length }));`,
  `api.add(Order, async () => new HttpResult({ total: 1 }, { status: 201 }));`,
  `api.add(Order, { get: (order) => ({ total: order.customer.length }), put: () => HttpResult.redirect('/') });`,
  `api.add(Order, (_, { res }) => res.status(404).end());`,
  `api.add(Order, () => Readable.from([]));`,
  `api.add(List, async function* () { yield { total: 1 }; });`,
  `api.add(Generated, () => new Receipt());`,
  `api.add(Silent, async () => {});`,
  `api.add(Free, ({ id }) => id.toFixed());`,
  `api.add(Order, async () => new HttpError(404, 'NotFound', 'No'));`,
  `handle(Order, (order) => (order.customer ? { total: 1 } : new HttpError(404, 'NotFound', 'No')));`,
  `app.get('/:id', bind(Free), jsvQuery(), (req) => req.params.id.toUpperCase() + dtoOf(req, Free).id.toFixed());`,
  `app.get('/:id', (req, _res, next) => next(req.params.id.toUpperCase()), handle(Free, () => 1));`,
  `app.get('/', bind(Free), (req: Request<{ a: number }>) => dtoOf(req, Free).id + req.params.a);`,
  `const chain = [bind(Free)]; chain.push(express.json() as RequestHandler); const first: RequestHandler = chain[0]!;`,
  `const edit: Edit = {}; const title: string | undefined = edit.title;`,
  `const both: { title: string; total: number; id: number } = parseSync(Both, {});`,
  `FromRequest((req) => req.ip); FromRequest((req: Request & { user: Task }) => req.user.id);`,
  `const schema: StandardSchemaV1<unknown, Task> = standardSchema(Task);`,
  `serialize(1, { format: 'xml' }).trim();`,
  `api.add(Order, (order) => (order.customer ? { total: 1 } : new HttpResult({ id: 7 }, { status: 409 })));`,
  `handle(Order, () => new HttpResult(new Task(), { status: 409, headers: { Link: '</a>' } }));`,
  `handle(Order, async ({ customer }) => { if (customer) return new HttpResult('No', { status: 503 }); return { total: 1 }; });`,
  `api.add(Order, { post: async () => new HttpResult({ id: 7 }, { status: 409 }) });`,
  `let gone = new HttpResult({ total: 1 }, { status: 404 }); gone.value.total.toFixed(); gone = new HttpResult({ total: 2 });`,
  `handle(Order, () => gone);`,
  `(options: any) => new HttpResult({ total: 1 }, options).value.total;`,
  `class Created<T> extends HttpResult<T> { constructor(value: T) { super(value, { status: 201 }); } }`,
  `handle(Order, () => new Created({ total: 1 }));`,
  `@Returns(Receipt) class A1 { id!: number; }`,
  `@Returns(Receipt, { status: 201 }) @Returns(Task, { status: 409 }) class A2 { declare $returns: Receipt; }`,
  `@Returns(Receipt) @Returns([Task], { status: 202 }) class A3 { declare $returns: Receipt | Task[] | null; }`,
  `@Returns(Receipt) class A4 { declare readonly $returns?: Detailed | null; }`,
  `@Returns(Detailed) class A5 { declare readonly $returns?: Partial<Receipt>; }`,
  `@Returns(String) @Returns(Number) class A6 { declare readonly $returns?: 'one' | number; }`,
  `@Returns([String]) class A7 { declare readonly $returns?: readonly string[]; }`,
  `@Returns([Receipt]) class A8 { declare readonly $returns?: AsyncIterable<Receipt>; }`,
  `@Returns(Buffer) class A9 { declare readonly $returns?: Readable; }`,
  `@Returns(Receipt) abstract class A10 { declare readonly $returns?: unknown; }`,
  `@Returns(Boolean) class A11 { declare readonly $returns?: boolean; private constructor() {} }`,
  `<T>(type: Class<T>) => { @Returns(type) class One { declare readonly $returns?: T; } return One; };`,
  `<T>(type: new () => T) => { @Returns([type]) class All { declare readonly $returns?: T[]; } return All; };`,
  `<T extends Class>(type: T) => Returns(Receipt)(type);`,
  `<T extends Class<object>>(type: T) => { @Returns(type) class One { declare $returns?: InstanceType<T>; } return One; };`,
  `const decorators: ClassDecorator[] = [Returns(Receipt), Returns([Receipt], { exact: true })];`,
  `(type: ResponseType, options: ReturnsOptions, target: Function) => Returns(type, options)(target);`,
  `(target: Function) => Returns(Receipt)(target);`,
  `const Tasks = GenericType(Page, { items: [Task] }); const page: Page<Task> = new Tasks();`,
  `@Returns(Tasks) class A12 { declare $returns: Page<Task>; }`,
  `@Returns(Page) class A13 { declare $returns: Page<Task>; }`,
  `class Names extends GenericType(Page, { items: [String] }) {} const names: string[] = new Names().items;`,
];

const FAILS = [
  `api.add(Order, () => ({ total: 'one' }));`,
  `api.add(Order, async () => ({}));`,
  `api.add(Order, () => {});`,
  `api.add(Order, () => new HttpResult('one'));`,
  `api.add(Order, { get: () => 1 });`,
  `api.add(List, () => ({ total: 1 }));`,
  `api.add(List, async function* () { yield 'one'; });`,
  `api.add(Generated, () => 'one');`,
  `api.add(Free, (dto) => dto.missing);`,
  `api.add(Free, { get: (dto) => dto.id.toUpperCase() });`,
  `app.get('/:id', bind(Free), (req) => req.params.other);`,
  `app.get('/:id', bind(Free), (req) => dtoOf(req, Free).other);`,
  `new Edit().id;`,
  `new Edit().title.length;`,
  `new Both().done;`,
  `PickType(Task, ['other']);`,
  `FromRequest((req) => req.nothing);`,
  `handle(Order, () => new HttpResult({ id: 7 }, { status: 201 }));`,
  `@Returns(Task) class B1 { declare $returns: Receipt; }`,
  `@Returns(Task, { status: 201 }) class B2 { declare readonly $returns?: Receipt; }`,
  `@Returns([Receipt]) class B3 { declare readonly $returns?: Receipt; }`,
  `@Returns(Receipt) class B4 { declare readonly $returns?: Receipt[]; }`,
  `@Returns([Task]) class B5 { declare readonly $returns?: Receipt[]; }`,
  `@Returns(Receipt) @Returns(Task, { status: 202 }) class B6 { declare readonly $returns?: Receipt; }`,
  `@Returns(Number) class B7 { declare readonly $returns?: string; }`,
  `@Returns(Tasks) class B8 { declare $returns: Page<Receipt>; }`,
  `@Returns([String]) class B9 { declare readonly $returns?: string; }`,
  `GenericType(Page, { items: [Task], itmes: [Task] });`,
];

test('the compiler infers the DTO, and refuses a result that is not of its declared response type', () => {
  const refused = refusedLines([PRELUDE, ...COMPILES, ...FAILS].join('\n'), __dirname);
  expect(refused).toEqual(FAILS);
}, 120_000);
