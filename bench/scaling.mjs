// Ten times the input, in every format, through a real server in this process.
// `node scaling.mjs time|memory` prints the ratios as JSON.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { fileURLToPath } from 'node:url';
import qs from 'qs';
import { fromProject, library, Order, orderOf } from './order.mjs';
import { interleave, median, verdict } from './rounds.mjs';

const SIZES = [1000, 10_000];

const tags = (object) =>
  Object.entries(object)
    .map(([key, value]) => `<${key}>${value}</${key}>`)
    .join('');
const fieldsOf = (order) => new URLSearchParams(qs.stringify(order));
const part = ([name, value]) => `--b\r\nContent-Disposition: form-data; name="${name}"\r\n\r\n${value}\r\n`;

const OrderMessage = fromProject('protobufjs')
  .parse(
    `syntax = "proto3";
    message Address { string street = 1; string city = 2; string zip = 3; }
    message Line { string sku = 1; string name = 2; int32 qty = 3; double price = 4; bool gift = 5; }
    message Order { string email = 1; string placed = 2; Address ship = 3; repeated Line lines = 4; }`,
  )
  .root.lookupType('Order');

/** A table holds only the lines, so the rest of the order is in the query for all. */
const FORMATS = {
  json: ['application/json', JSON.stringify],
  xml: [
    'application/xml',
    ({ lines }) => `<Order><lines>${lines.map((line) => `<Line>${tags(line)}</Line>`).join('')}</lines></Order>`,
  ],
  jsv: ['application/jsv', library.stringifyJsv],
  form: ['application/x-www-form-urlencoded', (order) => String(fieldsOf(order))],
  multipart: ['multipart/form-data; boundary=b', (order) => `${[...fieldsOf(order)].map(part).join('')}--b--`],
  csv: ['text/csv', ({ lines }) => [Object.keys(lines[0]), ...lines.map(Object.values)].join('\n')],
  jsonl: ['application/jsonl', ({ lines }) => lines.map((line) => JSON.stringify(line)).join('\n')],
  msgpack: ['application/msgpack', (order) => fromProject('msgpackr').pack(order)],
  protobuf: ['application/x-protobuf', (order) => OrderMessage.encode(order).finish()],
};

const MEASURES = {
  async time(send) {
    const start = performance.now();
    await send();
    return performance.now() - start;
  },
  /** The young generation is so large that nothing is collected meanwhile: this is all that was allocated. */
  async memory(send) {
    const used = () => process.memoryUsage().heapUsed + process.memoryUsage().arrayBuffers;
    globalThis.gc();
    const start = used();
    await send();
    return used() - start;
  },
};

async function measureAll(measure, rounds) {
  const { binding, errorHandler, handle } = library;
  const options = {
    limits: { body: '20mb', fields: 100_000 },
    formats: [
      fromProject('./dist/formats/msgpack').msgpack(),
      fromProject('./dist/formats/protobuf').protobuf({ messages: [[Order, OrderMessage]] }),
    ],
  };
  const app = fromProject('express')()
    .use(binding(options))
    .post(
      '/',
      handle(Order, (order) => order),
    )
    .use(errorHandler());
  const server = app.listen(0, '127.0.0.1');
  await once(server, 'listening');
  const url = `http://127.0.0.1:${server.address().port}/?${qs.stringify({ ...orderOf(0), lines: undefined })}`;
  const ratios = {};
  for (const [name, [type, encode]] of Object.entries(FORMATS)) {
    for (const valid of [true, false]) {
      const bodies = Object.fromEntries(SIZES.map((size) => [size, Buffer.from(encode(orderOf(size, { valid })))]));
      const send = async (size) => {
        const headers = { 'Content-Type': type, Accept: `${type}, application/json;q=0.1` };
        const response = await fetch(url, { method: 'POST', headers, body: bodies[size] });
        await response.arrayBuffer();
        assert.equal(response.status, valid ? 200 : 400, name);
      };
      await interleave(SIZES, 2, send);
      const found = await interleave(SIZES, rounds, (size) => measure(() => send(size)));
      (ratios[name] ??= []).push(median(found[SIZES[1]]) / median(found[SIZES[0]]));
    }
  }
  server.close();
  return ratios;
}

const file = fileURLToPath(import.meta.url);

export function scaling() {
  const run = (...flags) => JSON.parse(execFileSync(process.execPath, flags, { encoding: 'utf8' }));
  const times = run(file, 'time');
  const memory = run('--expose-gc', '--min-semi-space-size=1024', '--max-semi-space-size=1024', file, 'memory');
  console.log(
    `\nThe cost of ${SIZES[1]} lines over that of ${SIZES[0]}. Time valid and all invalid, then memory likewise:`,
  );
  for (const name of Object.keys(FORMATS)) {
    const ratios = [...times[name], ...memory[name]];
    const cells = ratios.map((ratio) => ratio.toFixed(1).padStart(7)).join('');
    console.log(`  ${name.padEnd(10)}${cells}  at most 12: ${verdict(ratios.every((ratio) => ratio <= 12))}`);
  }
}

if (process.argv[1] === file) {
  const kind = process.argv[2];
  console.log(JSON.stringify(await measureAll(MEASURES[kind], kind === 'time' ? 11 : 3)));
}
