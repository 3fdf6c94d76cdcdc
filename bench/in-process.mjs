// The steps of a request, without HTTP. This reaches into the build, since the steps are not public by themselves.
import assert from 'node:assert/strict';
import qs from 'qs';
import { fromProject, library, Order, orderOf, orderSchema, transformer, validator } from './order.mjs';
import { interleave, median, ratioOf, verdict } from './rounds.mjs';

const xml2js = fromProject('xml2js');
const { Run } = fromProject('./dist/binding/run');
const { fitFields } = fromProject('./dist/formats/form/fit');
const { parsePairs } = fromProject('./dist/formats/form/pairs');
const { jsonFormat } = fromProject('./dist/formats/json');
const { xmlFormat } = fromProject('./dist/formats/xml/xml-format');
const settings = fromProject('./dist/options/settings').Settings.DEFAULT;

const shape = settings.model.shapeOf(Order, 'in');
const type = { kind: 'object', shape };
const context = { type, limits: settings.limits, locate() {} };

function validated(sources) {
  const run = new Run(settings.limits.errors);
  const order = settings.binder.build(shape, sources, run);
  settings.binder.check(shape, order, run);
  if (run.issues().length > 0) throw new Error('Not valid');
  return order;
}

function written(format, order) {
  const shapes = format.rich ? new Map() : undefined;
  const any = { kind: 'any' };
  const plain = settings.projector.project(order, any, { shapes, cuts: false });
  return format.write(plain, { ...context, type: any, dates: 'iso', shapeOf: (object) => shapes.get(object) });
}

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
  const instance = validated({ body: JSON.parse(json), typed: true });
  const xml = written(xmlFormat, instance);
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
    'JSON in': [() => validated({ body: jsonFormat.read(json, context), typed: true }), sameOrder],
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
    'JSON out': [() => written(jsonFormat, instance), sameText],
    instanceToPlain: [() => JSON.stringify(transformer.instanceToPlain(instance)), sameText],
    'JSON.stringify': [() => JSON.stringify(instance), sameText],
    'XML in': [() => validated({ body: xmlFormat.read(xml, context) }), sameOrder],
    'xml2js parse': [() => parseXml(xml, {}), (result) => hasLines(result.Order.lines[0].Line)],
    'XML out': [() => written(xmlFormat, instance), (text) => hasLines(parseXml(text, {}).Order.lines[0].Line)],
    'xml2js Builder': [() => builder.buildObject(order), (text) => hasLines(parseXml(text, {}).Order.lines)],
    'JSV query': [() => validated({ query: fitFields(parsePairs(jsv, 10_000), type, settings) }), sameOrder],
    'qs.parse': [() => qs.parse(brackets, { arrayLimit: 1000 }), (result) => hasLines(result.lines)],
  };
}

/** Each is the first's time over the second's. */
const RATIOS = [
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
