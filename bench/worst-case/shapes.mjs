// What is sent: rows that are cheap to spell and costly to hold, known ones and generated ones.
import { randomBytes } from 'node:crypto';
import { gzipSync } from 'node:zlib';
import { READERS } from './readers.mjs';

const WRITERS = ['json', 'xml', 'jsv', 'csv', 'jsonl', 'html', 'msgpack', 'protobuf', 'datacontract'];

const nested = (depth, wrap, core) => (depth === 0 ? core : wrap(nested(depth - 1, wrap, core)));
const keyed = (count) => Object.fromEntries(Array.from({ length: count }, (_, index) => [`k${index}`, 1]));

/** Each has the DTO that takes it, and its row by index. */
const KNOWN = {
  'empty objects': ['Free', () => ({})],
  'one key': ['Free', () => ({ a: 1 })],
  'a row of 100 keys, then empty ones': ['Free', (index) => (index === 0 ? keyed(100) : {})],
  'a row of 100 keys, then one key': ['Free', (index) => (index === 0 ? keyed(99) : { a: 1 })],
  'no keys in common': ['Free', (index) => ({ [`k${index}`]: 1 })],
  'one long name': ['Free', (index) => (index === 0 ? { ['k'.repeat(50_000)]: 1 } : { a: 1, b: 1 })],
  'numeric keys': ['Free', () => ({ 999: 1 })],
  'lists 60 deep': ['Free', () => nested(60, (inner) => [inner], 1)],
  'objects 60 deep': ['Free', () => nested(60, (a) => ({ a }), 1)],
  'mixed scalars': ['Free', (index) => (index % 2 === 0 ? 1 : 'a')],
  'narrow instances': ['Narrow', () => ({})],
  'instances 30 deep': ['Narrow', () => nested(29, (inner) => ({ b: [inner] }), {})],
  'empty rows of 30 fields': ['Wide', () => ({})],
  'rows of 30 defaults': ['Defaults', () => ({})],
  'async validators': ['Checked', () => ({})],
  'async validators in a capped list': ['Capped', () => ({})],
  'an async validator for each': ['Ids', () => 1],
  'numeric keys beside a transform': ['Transformed', () => ({ 999: 1 })],
  'numeric keys in a subclass': ['Union', () => ({ k: 'c', 999: 1 })],
  'numeric keys in records': ['Records', () => ({ 999: 1 })],
  digits: ['Numbers', () => 1],
  'a large integer among digits': ['Numbers', (index) => (index % 1000 === 999 ? '9007199254740993' : 1)],
  letters: ['Strings', () => 'a'],
  markup: ['Strings', (index) => (index % 2 === 0 ? '>' : '@')],
  emails: ['Emails', () => 'a@b.cc'],
  'enum members by name': ['Enums', () => 'country249'],
  dates: ['Dates', () => '2025-01-31'],
  bigints: ['Bigints', () => 1],
  bytes: ['Bytes', () => 'AA'],
  amounts: ['Amounts', () => '1.0'],
  'rows of a picked field': ['Picked', () => ({})],
  'rows of a partial': ['Partial', () => ({})],
};

/** Mulberry32. */
function randomFrom(seed) {
  return (below) => {
    let bits = (seed = (seed + 0x6d2b79f5) | 0);
    bits = Math.imul(bits ^ (bits >>> 15), bits | 1);
    bits ^= bits + Math.imul(bits ^ (bits >>> 7), bits | 61);
    return ((bits ^ (bits >>> 14)) >>> 0) % below;
  };
}

/** One to three small trees that take turns, after a first row of its own. */
function generated(random) {
  const pick = (...choices) => choices[random(choices.length)];
  const key = () => pick('a', 'a', 'b', 'k', '999', '10', '__proto__', 'item', 'k'.repeat(1 + random(300)));
  function tree(depth) {
    const kind = random(depth > 2 ? 3 : 7);
    const some = () => Array.from({ length: pick(1, 1, 2, 9) }, () => tree(depth + 1));
    if (kind < 3) return [pick(1, 'a', 'c', '1.0', '9007199254740993'), {}, []][kind];
    if (kind === 3) return some();
    if (kind < 6) return Object.fromEntries(some().map((value) => [key(), value]));
    const name = key();
    return nested(
      pick(3, 8, 18),
      pick(
        (inner) => [inner],
        (inner) => ({ [name]: inner }),
      ),
      tree(3),
    );
  }
  const first = pick(tree(0), keyed(pick(20, 100, 5000)));
  const turns = Array.from({ length: 1 + random(3) }, () => tree(0));
  const dto = pick('Free', 'Free', 'Free', 'Records', 'Wide', 'Transformed', 'Checked');
  return [dto, (index) => (index === 0 ? first : turns[index % turns.length])];
}

/** Every known shape in every reader and in every writer, then `count` generated ones in any of them. */
export function* rowCases(count, seed) {
  for (const [name, [dto, rowAt]] of Object.entries(KNOWN)) {
    for (const reader of Object.keys(READERS))
      yield { name, dto, rowAt, reader, writer: reader === 'soap' ? reader : 'json' };
    // No format is denser than MessagePack.
    for (const writer of WRITERS.slice(1)) yield { name, dto, rowAt, reader: 'msgpack', writer };
  }
  const random = randomFrom(seed);
  const readers = [...Object.keys(READERS), 'jsv', 'msgpack', 'msgpack'];
  for (let index = 0; index < count; index++) {
    const [dto, rowAt] = generated(random);
    const reader = readers[random(readers.length)];
    const writer = reader === 'soap' ? reader : WRITERS[random(WRITERS.length)];
    yield { name: `generated ${index}`, dto, rowAt, reader, writer };
  }
  // These are the same rows for a mapped type, as a stream, in a file, and in chunks of a few bytes.
  for (let index = 0; index < count / 3; index++) {
    const [, rowAt] = generated(random);
    const pick = (...choices) => choices[random(choices.length)];
    const variants = {
      mapped: { dto: pick('Picked', 'PickedPrivate', 'Partial'), reader: pick('json', 'jsv', 'msgpack', 'xml') },
      streamed: { dto: pick('Narrow', 'Wide', 'Picked', 'Checked'), reader: pick('csv', 'jsonl'), streams: true },
      file: { dto: pick('Free', 'Wide', 'Picked'), reader: 'csv file' },
      'tiny chunks': {
        dto: 'Wide',
        ...pick({ reader: pick('json', 'multipart', 'csv file') }, { reader: pick('csv', 'jsonl'), streams: true }),
        chunk: pick(1, 3, 16),
      },
    };
    const [kind, variant] = Object.entries(variants)[index % 4];
    yield { name: `generated ${index}, ${kind}`, rowAt, writer: 'json', ...variant };
  }
}

const FILE_HEAD = '--b\r\nContent-Disposition: form-data; name="f"; filename="f"\r\n\r\n';
const gzipped = (path, type, make) => () => ({
  path,
  headers: { 'Content-Type': type, 'Content-Encoding': 'gzip' },
  body: gzipSync(make()),
});
const form = (content) =>
  gzipped('/nothing', 'multipart/form-data; boundary=b', () =>
    Buffer.concat([Buffer.from(FILE_HEAD), content(), Buffer.from('\r\n--b--')]),
  );
/** Noise that does not compress, so that what follows may inflate as far as the limit allows. */
const afterNoise = (filler) => () => Buffer.concat([randomBytes(850_000), Buffer.alloc(85e6, filler)]);
const accepting = (piece) => () => ({ path: '/nothing', headers: { Accept: piece.repeat(15_000 / piece.length) } });

/** Requests that are no list of rows. */
export const OTHER_CASES = {
  'a result that refers to itself': () => ({ path: '/cycle' }),
  'a gzipped file of zeros': form(() => Buffer.alloc(100e6)),
  'a gzipped file just within the ratio': form(afterNoise(0)),
  'a gzipped file of half boundaries': form(afterNoise('\r\n--')),
  'a gzipped stream of zeros': gzipped('/raw', 'application/octet-stream', () => Buffer.alloc(500e6)),
  'CSV with a long name for each cell': () => ({
    path: '/FreeRows',
    headers: { 'Content-Type': 'text/csv' },
    body: `${'k'.repeat(500_000)}${'\n1'.repeat(150_000)}`,
  }),
  ...Object.fromEntries(
    ['Narrow', 'Transformed', 'Union'].map((dto) => [
      `CSV with a long unknown name, as ${dto}`,
      () => ({
        path: `/${dto}Rows`,
        headers: { 'Content-Type': 'text/csv' },
        body: `${'1A'.repeat(200_000)},a,K${'\n1,1,c'.repeat(100_000)}`,
      }),
    ]),
  ),
  'CSV of one-character rows': () => ({
    path: '/NarrowRows',
    headers: { 'Content-Type': 'text/csv' },
    body: `a${'\n1'.repeat(500_000)}`,
  }),
  'CSV of blank rows': () => ({
    path: '/NarrowRows',
    headers: { 'Content-Type': 'text/csv' },
    body: `a${'\n '.repeat(500_000)}`,
  }),
  'CSV of one-character cells': () => ({
    path: '/FreeRows',
    headers: { 'Content-Type': 'text/csv', Accept: 'application/xml' },
    body: `${Object.keys(keyed(1000))}${`\n${Array(1000).fill(1)}`.repeat(500)}`,
  }),
  'XML attributes': () => ({
    path: '/FreeRows',
    headers: { 'Content-Type': 'application/xml' },
    body: `<a><rows ${Object.keys(keyed(100_000)).join('="" ')}=""/></a>`,
  }),
  'Accept of escaped quotes': () => ({ path: '/nothing', headers: { Accept: `a/b;${'"\\'.repeat(7500)}` } }),
  'Accept of open quotes': accepting(';a="\\"'),
  'Accept of commas after a quote': () => ({ path: '/nothing', headers: { Accept: `"${','.repeat(15_000)}` } }),
  'Accept of many types': accepting('*/*,'),
};
