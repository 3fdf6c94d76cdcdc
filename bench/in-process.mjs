// Reading and writing, without HTTP.
import assert from 'node:assert/strict';
import qs from 'qs';
import { fromProject, library, Order, orderOf, orderSchema, transformer, validator, zodOrder } from './order.mjs';
import { interleave, median, ratioOf, verdict } from './rounds.mjs';

const xml2js = fromProject('xml2js');
const { parseSync, serialize } = library;

/** Microseconds for one call, over about 100 ms. */
function time(call) {
  const start = performance.now();
  let calls = 0;
  for (; performance.now() - start < 100; calls += 5) for (let index = 0; index < 5; index++) call();
  return ((performance.now() - start) * 1000) / calls;
}

function contestants() {
  const order = orderOf(100);
  const json = JSON.stringify(order);
  const instance = parseSync(Order, order);
  const xml = serialize(instance, { format: 'xml' });
  const jsv = Object.entries(order)
    .map(
      ([key, value]) => `${key}=${encodeURIComponent(typeof value === 'string' ? value : library.stringifyJsv(value))}`,
    )
    .join('&');
  const brackets = qs.stringify(order);
  const ajv = fromProject('ajv-formats')(new (fromProject('ajv'))()).compile(orderSchema);
  const builder = new xml2js.Builder({ rootName: 'Order', renderOpts: { pretty: false } });
  const parseXml = (text, options) => {
    let result;
    xml2js.parseString(text, options, (_, parsed) => (result = parsed));
    return result;
  };
  const sameOrder = (result) => assert.deepEqual(JSON.parse(JSON.stringify(result)), order);
  const sameText = (text) => assert.deepEqual(JSON.parse(text), order);
  const hasLines = (lines) => assert.equal(lines.length, 100);
  return {
    parseSync: [() => parseSync(Order, order), sameOrder],
    "zod's parse": [() => zodOrder.parse(order), sameOrder],
    'JSON in': [() => parseSync(Order, json, { format: 'json' }), sameOrder],
    'the two libraries': [
      () => {
        const result = transformer.plainToInstance(Order, JSON.parse(json));
        return validator.validateSync(result).length === 0 && result;
      },
      sameOrder,
    ],
    'JSON.parse + Ajv': [
      () => {
        const result = JSON.parse(json);
        return ajv(result) && result;
      },
      sameOrder,
    ],
    'JSON.parse': [() => JSON.parse(json), sameOrder],
    'JSON out': [() => serialize(instance, { format: 'json' }), sameText],
    instanceToPlain: [() => JSON.stringify(transformer.instanceToPlain(instance)), sameText],
    'JSON.stringify': [() => JSON.stringify(instance), sameText],
    'XML in': [() => parseSync(Order, xml, { format: 'xml' }), sameOrder],
    'xml2js parse': [() => parseXml(xml, {}), (result) => hasLines(result.Order.lines[0].Line)],
    'XML out': [
      () => serialize(instance, { format: 'xml' }),
      (text) => hasLines(parseXml(text, {}).Order.lines[0].Line),
    ],
    'xml2js Builder': [() => builder.buildObject(order), (text) => hasLines(parseXml(text, {}).Order.lines)],
    'JSV query': [() => parseSync(Order, undefined, { request: { url: `/?${jsv}` } }), sameOrder],
    'qs.parse': [() => qs.parse(brackets, { arrayLimit: 1000 }), (result) => hasLines(result.lines)],
  };
}

/** Each is the first's time over the second's. */
const RATIOS = [
  ["zod's parse", 'parseSync', { least: 1 }],
  ['the two libraries', 'JSON in', { least: 10 }],
  ['JSON in', 'JSON.parse + Ajv', { most: 1.5 }],
  ['instanceToPlain', 'JSON out'],
  ['JSON out', 'JSON.stringify'],
  ['XML in', 'xml2js parse', { most: 1.2 }],
  ['xml2js Builder', 'XML out', { least: 3 }],
  ['qs.parse', 'JSV query', { least: 1 }],
];

export async function inProcess() {
  const all = contestants();
  const names = Object.keys(all);
  for (const [call, check] of Object.values(all)) check(call());
  await interleave(names, 3, (name) => time(all[name][0]));
  const times = await interleave(names, 15, (name) => time(all[name][0]));
  console.log(
    '\nIn process, an order of 100 lines. "In" and "query" go from text to a validated instance. Microseconds:',
  );
  for (const name of names) console.log(`  ${name.padEnd(20)}${median(times[name]).toFixed(1).padStart(8)}`);
  console.log('Ratios of time:');
  for (const [above, below, { least, most } = {}] of RATIOS) {
    const { value, text } = ratioOf(times[above], times[below]);
    const target = least
      ? `at least ${least}: ${verdict(value >= least)}`
      : most
        ? `at most ${most}: ${verdict(value <= most)}`
        : '';
    console.log(`  ${`${above} / ${below}`.padEnd(32)}${text.padEnd(22)}${target}`);
  }
}
