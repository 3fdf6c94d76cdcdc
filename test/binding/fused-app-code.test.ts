import { inspect } from 'node:util';
import { Transform, Type } from 'class-transformer';
import {
  Allow,
  IsArray,
  IsInt,
  IsOptional,
  IsString,
  Min,
  ValidateBy,
  ValidateIf,
  ValidateNested,
} from 'class-validator';
import express from 'express';
import fc from 'fast-check';
import request from 'supertest';
import {
  binding,
  explain,
  FromRequest,
  handle,
  MessageBody,
  MessageItems,
  parse,
  requestOf,
  services,
  serviceStack,
  type Format,
  type ParseOptions,
} from 'express-dto-binder';
import { mayReadObject } from '../../src/binding/convert/transforms';
import { Pass } from '../../src/binding/fused/pass';
import { runs } from '../runs';
import { hasFastPaths } from '../support';
import { calls, classOf, classSpecs, inputsFor, MORE_TRANSFORMS, type PropertySpec } from './random-dtos';

const numRuns = runs(30, process.env.DIFFERENTIAL_RUNS);
const fastPathTest = hasFastPaths ? test : test.skip;

const handOver = jest.spyOn(Pass.prototype, 'handOver');

/** JSON whose scalars all arrive as text, as a form's or XML's do. */
const text: Format = {
  name: 'texts',
  mediaTypes: ['text/x-texts'],
  read: (json) => JSON.parse(json, (_, value) => (typeof value === 'object' ? value : String(value))),
};

async function outcomeOf(Dto, input: unknown, options: ParseOptions): Promise<string> {
  calls.length = 0;
  handOver.mockClear();
  let result: unknown;
  try {
    const dto: any = await parse(Dto, JSON.stringify(input), { formats: [text], format: 'json', ...options });
    const rows: unknown[] = (result = []);
    if (!dto.stream) result = dto;
    else for await (const row of dto.stream) rows.push(row);
  } catch (error: any) {
    result = [error.status, error.code, error.message, error.errors];
  }
  // The reference path hears later of a broken custom rule, so it stops later at `limits.errors`.
  const made = calls.filter((call) => !options.limits?.errors || /^(transform|supply)/.test(call));
  return inspect([result, made.sort()], { depth: null, maxArrayLength: null });
}

const seen = { built: 0, replayed: 0 };

async function compare(Dto, input: unknown, options: ParseOptions): Promise<void> {
  const wanted = await outcomeOf(Dto, input, { ...options, engine: 'reference' });
  expect(await outcomeOf(Dto, input, options)).toBe(wanted);
  if (handOver.mock.calls.length === 0) seen.built++;
  else if (handOver.mock.contexts.some((pass: any) => pass.results)) seen.replayed++;
}

/** Adds what `classSpecs` never makes, and leaves out the transforms that no pass would run. */
function varied(specs: PropertySpec[], dice: number[], isRoot = true): PropertySpec[] {
  return specs.map((spec, index) => {
    const die = dice[index]!;
    const oddity = die === 0 ? 'free' : die === 1 && isRoot ? 'supplied' : undefined;
    const isScalar = typeof spec.of === 'string';
    return {
      ...spec,
      of: isScalar ? spec.of : varied(spec.of as PropertySpec[], dice.toReversed(), false),
      transform: isScalar || oddity ? (Object.keys(MORE_TRANSFORMS)[die - 2] ?? spec.transform) : null,
      oddity,
    };
  });
}

const OPTIONS = fc.constantFrom<ParseOptions>(
  {},
  {},
  { unknown: 'reject' },
  { coerce: true },
  { stopAtFirstError: true },
  { skipMissingProperties: true },
  { limits: { errors: 1 } },
  { limits: { objects: 5 } },
);

function listOf(Row, streams: boolean) {
  class Rows {}
  if (streams) MessageItems(() => Row)(Rows.prototype, 'stream');
  else for (const decorate of [MessageBody(), IsArray(), Type(() => Row)]) decorate(Rows.prototype, 'rows');
  return Rows;
}

test("with the app's own code, one pass gives what the reference path gives, by the same calls", async () => {
  const cases = fc
    .tuple(classSpecs(false), fc.array(fc.nat(9), { minLength: 4, maxLength: 4 }))
    .map(([specs, dice]) => varied(specs, dice))
    .chain((specs) => {
      const input = fc.oneof(inputsFor(specs, false), inputsFor(specs, true));
      return fc.tuple(fc.constant(specs), fc.array(input, { minLength: 4, maxLength: 4 }));
    });
  await fc.assert(
    fc.asyncProperty(cases, OPTIONS, fc.boolean(), async ([specs, inputs], own, streams) => {
      const Dto = classOf(specs);
      const Rows = listOf(Dto, streams);
      for (const format of ['json', 'texts']) {
        const options = { ...own, format, request: {} };
        for (const [index, input] of inputs.entries()) {
          const [[key, value] = ['other', 1], ...rest] = Object.entries(input);
          const url = `/?${new URLSearchParams({ [key]: String(value) })}`;
          await compare(Dto, input, options);
          await compare(Dto, Object.fromEntries(rest), {
            ...options,
            request: index % 2 ? { url } : { params: { [key]: String(value) } },
          });
        }
        await compare(Rows, inputs.slice(0, 2), options);
      }
    }),
    { seed: 27, numRuns },
  );
  if (hasFastPaths) for (const count of Object.values(seen)) expect(count).toBeGreaterThan(numRuns / 2);
});

const log: string[] = [];
beforeEach(() => void (log.length = 0));

const Trim = () => Transform(({ value }) => (log.push(`trim ${value}`), value.trim()), { toClassOnly: true });
const Check = (validate) => ValidateBy({ name: 'own', validator: { validate, defaultMessage: () => 'is bad' } });

class Line {
  @Trim() @IsString() name!: string;
  @IsInt() @Min(1) qty!: number;
}

class CheckedLine extends Line {
  @ValidateIf(({ name }) => (log.push(`if ${name}`), true))
  @Check((code, { object }) => {
    log.push(`check ${object.name} ${requestOf(object)?.method}`);
    return code === 'late' ? Promise.resolve(false) : code === 'ok';
  })
  code = 'ok';
}

class Order {
  @FromRequest((req) => (log.push('supply'), req.get('X-User'))) @IsInt() userId!: number;
  @IsArray() @Type(() => CheckedLine) lines!: CheckedLine[];
}

const app = express()
  .use(binding())
  .post(
    '/',
    handle(Order, (order) => order),
  )
  .use(services({ plugins: [serviceStack()], limits: { objects: 8 } }).add(Order, ({ userId }) => ({ userId })));

const ONCE = ['trim  a', 'trim b ', 'supply', 'if a', 'check a POST', 'if b', 'check b POST'];

test.each<[string, object, number, string?]>([
  ['is valid', {}, 200],
  ['breaks a built-in rule', { qty: 0 }, 400],
  ['breaks the custom rule', { code: 'bad' }, 400],
  ['gets a promise from the custom rule', { code: 'late' }, 400],
  ['has a value that does not convert', { qty: 'x' }, 400],
  ['has a key in another letter case', { qty: undefined, QTY: 1 }, 200],
  ['has a user that does not convert', {}, 400, 'nobody'],
])("the app's code runs once a value, in order, for a request that %s", async (...[, change, status, user = '7']) => {
  const lines = [
    { name: ' a', qty: 1 },
    { name: 'b ', qty: 1, ...change },
  ];
  const { body } = await request(app).post('/').set('X-User', user).send({ userId: 1, lines }).expect(status);
  expect(log).toEqual(ONCE);
  if (status === 200) expect(body).toMatchObject({ userId: 7, lines: [{ name: 'a' }, { name: 'b' }] });
});

test('the requests of a batch share limits.objects', async () => {
  const post = (count: number) =>
    request(app)
      .post('/api/Order[]')
      .set('X-User', '7')
      .send(Array(count).fill({ lines: [{ name: 'a', qty: 1 }] }));
  await post(2).expect(200, [{ userId: 7 }, { userId: 7 }]);
  expect((await post(3)).body.responseStatus.errorCode).toBe('TooManyObjects');
});

test("a transform's rejection is handled although the body is refused first", async () => {
  class Late {
    @Transform(({ value }) => Promise.reject(new Error(value))) first!: unknown;
    @Allow() second!: unknown;
  }
  const options = { format: 'json', limits: { depth: 2 } };
  await expect(parse(Late, '{"first":"a","second":[[1]]}', options)).rejects.toMatchObject({ code: 'TooDeep' });
});

test.each<[string, boolean]>([
  ['({ value }) => value.trim()', false],
  ['({value:e,key:t})=>e+t', false],
  ['function trim({ value }) { return value; }', false],
  ['(params) => params.value.trim()', false],
  ['p=>p.key', false],
  ['function (_a) { var value = _a.value; return value; }', false],
  ['({ value, obj }) => obj[value]', true],
  ['({ value, ...rest }) => rest', true],
  ['({ value = 1, obj }) => obj', true],
  ['(params) => params.obj', true],
  ['(params) => params.valueOf().obj', true],
  ['(params) => String({ ...params })', true],
  ['(...all) => all', true],
  ['function ({ value }) { return arguments[0].obj; }', true],
  ['(p) => eval("p" + ".obj")', true],
  ['(({ obj }) => obj).bind()', true],
])('%s may read obj: %s', (source, reads) => expect(mayReadObject((0, eval)(`(${source})`))).toBe(reads));

fastPathTest("explain tells each class's path, and why", () => {
  class Card {
    @IsString() number!: string;
  }
  const discriminator = { property: 'kind', subTypes: [{ name: 'card', value: Card }] };
  class Pay {
    @Type(() => Object, { discriminator }) by!: Card;
  }
  class Named {
    @IsOptional() @Transform(({ obj }) => obj.first) name?: string;
  }
  const pathsOf = (Dto, options?) => explain(Dto, options, 'classes').map((one) => Object.values(one).join(': '));
  expect(pathsOf(Line)).toEqual(['Line: one-pass']);
  expect(pathsOf(Order)).toEqual([
    'Order: two-pass: CheckedLine.code has a condition',
    'CheckedLine: two-pass: CheckedLine.code has a condition',
  ]);
  expect(pathsOf(Pay)).toEqual([
    'Pay: general: Pay.by has a discriminator',
    'Card: general: Pay.by has a discriminator',
  ]);
  expect(pathsOf(Named)).toEqual(['Named: general: Named.name has a @Transform that may read obj']);
  expect(pathsOf(listOf(Line, true))).toEqual(['Rows: general: Rows.stream is a stream', 'Line: one-pass']);
  expect(pathsOf(Line, { engine: 'reference' })).toEqual(["Line: reference: The engine option is 'reference'"]);
});

class Box {
  constructor(readonly held?: unknown) {}
}
const converters = [{ type: Box, parse: (text) => new Box(text), format: String }];
const wrappers = [{ type: Box, wrap: (held) => new Box(held), unwrap: ({ held }) => held, empty: () => new Box() }];

fastPathTest.each<[string, PropertyDecorator[], object?]>([
  ['general: Dto.one has a converter', [Type(() => Box)], { converters }],
  ['general: Dto.one is in a wrapper', [Type(() => Box)], { wrappers }],
  ['general: Dto.one has a @Type that looks at the data', [Type((help) => help!.object.type)]],
  ['general: Dto.one has a @Transform of instances', [Type(() => Line), Trim()]],
  ['general: Dto.one holds a class with @FromRequest', [Type(() => Order)]],
  ['general: Dto has a reviver', [IsInt()], { revivers: [{ type: Object, revive: () => undefined }] }],
  ['two-pass: Dto.one has a validator of your own', [Check(Boolean)]],
  ['two-pass: Dto.one may hold objects of any class', [ValidateNested(), Trim()]],
])('explain says %s', (...[said, decorators, options]) => {
  class Dto {}
  for (const decorate of decorators) decorate(Dto.prototype, 'one');
  const [{ path, reason }] = explain(Dto, options, 'classes') as any;
  expect(`${path}: ${reason}`).toBe(said);
});
