// Serves the DTOs that the worst cases are sent to, and tells its parent what a request has cost.
import { createRequire } from 'node:module';
import { pipeline } from 'node:stream/promises';
import { Writable } from 'node:stream';
import { messageFor, WIDE_KEYS } from './readers.mjs';

const fromProject = createRequire(new URL('../../package.json', import.meta.url));
const { Transform, Type } = fromProject('class-transformer');
const v = fromProject('class-validator');
const lib = fromProject('./dist');

/** A class whose fields are defined, as they are when it is compiled for ES2022. */
function dto(name, properties, initial = 'undefined') {
  const fields = Object.keys(properties).map((key) => `${key} = ${initial};`);
  const type = new Function(`return class ${name} { ${fields.join(' ')} }`)();
  for (const [key, decorators] of Object.entries(properties)) {
    for (const decorate of decorators) decorate(type.prototype, key);
  }
  return type;
}

class Money {
  constructor(text) {
    this.text = text;
  }
}

const optional = (...decorators) => [v.IsOptional(), ...decorators];
const listOf = (type, ...more) => [v.IsArray(), Type(() => type), ...more];
const lookUp = (options) => v.ValidateBy({ name: 'exists', validator: { validate: async () => true } }, options);
const wide = Object.fromEntries(WIDE_KEYS.map((key) => [key, optional(v.IsString())]));

const Narrow = dto('Narrow', {
  a: optional(v.IsInt()),
  b: optional(
    v.IsArray(),
    Type(() => Narrow),
  ),
});
const hundred = Object.fromEntries(Array.from({ length: 100 }, (_, index) => [index ? `f${index}` : 'a', optional()]));
class Counted extends dto('Hundred', hundred) {
  #count = 0;
  count() {
    return ++this.#count;
  }
}
const picked = (type) => class Picked extends lib.PickType(type, ['a']) {};
const Checked = dto('Checked', { a: [lookUp()], b: [lookUp()] });
const Card = dto('Card', { a: optional(v.IsInt()) });
const discriminator = { property: 'k', subTypes: [{ name: 'c', value: Card }] };
const countries = Object.fromEntries(Array.from({ length: 250 }, (_, index) => [`Country${index}`, index]));

/** The decorators of each DTO's one property, `rows`. */
const ROWS = {
  Free: [v.IsArray()],
  Narrow: listOf(Narrow),
  Wide: listOf(dto('Wide', wide)),
  Defaults: listOf(dto('Defaults', wide, "'default'")),
  Checked: listOf(Checked),
  Capped: listOf(Checked, v.ArrayMaxSize(50)),
  Transformed: listOf(dto('Transformed', { a: optional(Transform(({ value }) => value)) })),
  Union: [v.IsArray(), Type(() => Object, { discriminator })],
  Records: [v.IsArray(), v.IsObject({ each: true })],
  Numbers: [v.IsInt({ each: true }), v.IsArray(), v.ArrayUnique()],
  Ids: [v.IsInt({ each: true }), v.IsArray(), lookUp({ each: true })],
  Strings: [v.IsArray(), v.IsString({ each: true })],
  Emails: [v.IsArray(), v.IsEmail({}, { each: true })],
  Enums: [v.IsArray(), v.IsEnum(countries, { each: true })],
  Dates: listOf(Date),
  Bigints: listOf(BigInt),
  Bytes: listOf(Buffer),
  Amounts: listOf(Money),
  Picked: listOf(picked(dto('Hundred', hundred))),
  PickedPrivate: listOf(picked(Counted)),
  Partial: listOf(lib.PartialType(dto('Defaults', wide, "'default'"))),
  Zoned: listOf(Date, lib.DateFormat('yyyy-MM-dd HH:mm', { zone: 'Europe/Berlin' })),
};
const types = Object.entries(ROWS).map(([name, rows]) => dto(`${name}Rows`, { rows }));
for (const type of types) lib.Returns(type)(type);

const options = {
  converters: [{ type: Money, parse: (text) => new Money(text), format: ({ text }) => text }],
  formats: [
    fromProject('./dist/formats/msgpack').msgpack(),
    fromProject('./dist/formats/protobuf').protobuf({ messages: types.map((type) => [type, messageFor(type.name)]) }),
  ],
};
const echo = (request) => request;
const app = fromProject('express')().use(lib.binding(options));
const api = lib.services({ plugins: [lib.serviceStack(), lib.soap()] });
for (const type of types) {
  app.post(`/${type.name}`, lib.handle(type, echo));
  api.add(type, echo);
}

/** A result whose rows refer back to it. */
function cycle() {
  const result = { rows: [], parent: undefined };
  result.parent = result;
  for (let id = 0; id < 10_000; id++) result.rows.push({ id });
  return result;
}
const drain = ({ content }) => pipeline(content, new Writable({ write: (_chunk, _encoding, done) => done() }));
app.post('/cycle', lib.handle(class Cycle {}, cycle, { logError: () => undefined }));
app.post(
  '/nothing',
  lib.handle(class Nothing {}, () => 'done'),
);
app.post('/raw', lib.handle(dto('Raw', { content: [lib.RequestStream()] }), drain));
async function count({ rows }) {
  let total = 0;
  for await (const row of rows) total += Number(row !== null);
  return total;
}
const Streamed = dto('Streamed', { n: optional(v.IsNumber()), m: optional(v.IsInt()), s: optional(v.IsString()) });
for (const [name, row] of Object.entries({
  Narrow: Streamed,
  Wide: dto('Wide', wide),
  Picked: picked(Counted),
  Checked,
})) {
  app.post(`/${name}Items`, lib.handle(dto(`${name}Items`, { rows: [lib.MessageItems(() => row)] }), count));
}
app.post(
  '/files',
  lib.handle(dto('Files', { files: optional(lib.Upload({ multiple: true })) }), () => 'done'),
);

function parseShared({ doubles }) {
  let dropped = {};
  for (let level = 0; level < 60; level++) dropped = { a: dropped, b: doubles ? dropped : {} };
  return lib.parseSync(Narrow, { dropped });
}
app.post('/shared', lib.handle(dto('Shared', { doubles: optional() }), parseShared));

// The copies are what it costs to send those documents at all.
if (process.env.ROUTES) {
  const spec = lib.openApi({ title: 'Many', version: '1' });
  const many = lib.services({ plugins: [spec, lib.soap()] });
  for (let index = 0; index < Number(process.env.ROUTES); index++) {
    const type = dto(`Operation${index}`, wide);
    lib.Route(`/operation${index}`, 'POST')(type);
    many.add(type, echo);
  }
  const [document, text] = [spec.document(), 'x'.repeat(1.3e6)];
  app.get('/many/copy.json', (_req, res) => res.json(document));
  app.get('/many/copy.xml', (_req, res) => res.type('xml').send(text));
  app.use('/many', many);
}
app.use(api, lib.errorHandler());

let start;
process.on('message', (order) => {
  if (order === 'start') {
    start = { cpu: process.cpuUsage(), rss: process.memoryUsage.rss() };
    return process.send({});
  }
  const { user, system } = process.cpuUsage(start.cpu);
  process.send({
    seconds: (user + system) / 1e6,
    megabytes: (process.resourceUsage().maxRSS * 1024 - start.rss) / 2 ** 20,
  });
});
process.on('disconnect', () => process.exit());
const server = app.listen(0, '127.0.0.1', () => process.send({ port: server.address().port }));
