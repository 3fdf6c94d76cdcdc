import { Expose, Type } from 'class-transformer';
import {
  IsArray,
  IsBoolean,
  IsDate,
  IsEnum,
  IsInt,
  IsNumber,
  IsObject,
  IsOptional,
  IsString,
  ValidateNested,
} from 'class-validator';
import { services } from 'express-dto-binder';
import { From, Returns, Route } from 'express-dto-binder/client';
import fc from 'fast-check';
import { runs } from '../runs';
import { clientOf, make, tripTo } from './loopback';

enum Level {
  Low,
  High,
}

class Line {
  @IsString() sku!: string;
  @IsOptional() @IsDate() due?: Date | null;
  @IsOptional() @IsArray() @IsString({ each: true }) notes?: string[];
}
class Cat {
  @IsString() name!: string;
}
class Fish {
  @IsInt() fins!: number;
}
const pets = {
  property: 'kind',
  subTypes: [
    { name: 'cat', value: Cat },
    { name: 'fish', value: Fish },
  ],
};

class Values {
  @IsString() id!: string;
  @IsOptional() @IsString() freeText?: string;
  @Expose({ name: 'hub.mode' }) @IsOptional() @IsString() mode?: string;
  @IsOptional() @IsNumber() amount?: number;
  @IsOptional() @Type(() => BigInt) serial?: bigint;
  @IsOptional() @IsBoolean() urgent?: boolean;
  @IsOptional() @IsDate() when?: Date;
  @IsOptional() @IsEnum(Level) level?: Level;
  @IsOptional() @Type(() => Buffer) digest?: Buffer;
  @IsOptional() @IsArray() @IsString({ each: true }) tags?: string[];
  @IsOptional() @IsString({ each: true }) @Type(() => Set) labels?: Set<string>;
  @IsOptional() @IsArray() @IsArray({ each: true }) @Type(() => String) grid?: string[][];
  @IsOptional() @IsObject() @IsInt({ each: true }) counts?: Record<string, number>;
  @IsOptional() @IsDate({ each: true }) @Type(() => Map) dates?: Map<string, Date>;
  @IsOptional() @IsObject() extra?: Record<string, unknown>;
  @IsOptional() @Type(() => Line) line?: Line;
  @IsOptional() @IsArray() @ValidateNested({ each: true }) @Type(() => Line) lines?: Line[];
  @IsOptional() @Type(() => Object, { discriminator: pets }) pet?: Cat | Fish;
}

@Route('/orders')
@Route('/orders/all')
@Route('/orders/{id}')
@Returns(Values)
class Order extends Values {}

@Route('/parts/{a}.{b}/({c}-{d}x{e})/{ids}/{rest*}')
class Parts {
  @IsString() a!: string;
  @IsString() b!: string;
  @IsString() c!: string;
  @IsDate() d!: Date;
  @IsString() e!: string;
  @IsArray() @IsString({ each: true }) ids!: string[];
  @IsString() rest!: string;
}

@Route('/steps/{steps*}')
class Steps {
  @IsArray() @IsString({ each: true }) steps!: string[];
  @From('header', 'X-Names') @IsArray() @IsString({ each: true }) names!: string[];
  @From('cookie') @IsString() theme!: string;
}

const ASCII = [
  ...',":/\\[]{}.%+&=?#;-x \t\'',
  '..',
  '.json',
  '.xml',
  '%2E',
  'all',
  'null',
  'true',
  '007',
  'object Object',
  '{"a":1}',
];
const textOf = (units: string[], minLength: number) =>
  fc.array(fc.constantFrom(...units), { minLength, maxLength: 4 }).map((parts) => parts.join(''));
const AWKWARD = [...ASCII, '\n', '\r\n', '\0', '\u00a0', '\ufeff', 'é', '😀', '__proto__', '/Date(0)/'];
const text = fc.oneof({ arbitrary: textOf(AWKWARD, 0), weight: 4 }, fc.string({ unit: 'binary', maxLength: 6 }));
const filled = text.filter((value) => value !== '');
const segment = filled.filter((value) => value !== '.' && value !== '..');
const date = fc.date({ noInvalidDate: true });
const few = <T>(item: fc.Arbitrary<T>) => fc.array(item, { maxLength: 3 });
const entries = <T>(item: fc.Arbitrary<T>) => few(fc.tuple(text, item));
const instance = <T extends object>(Dto: new () => T, model: any, requiredKeys?: string[]) =>
  fc.record<any, any>(model, { requiredKeys }).map((values) => make(Dto, values));

const line = instance(Line, { sku: text, due: fc.option(date), notes: few(text) }, ['sku']);
const order = instance(
  Order,
  {
    id: fc.oneof(
      filled,
      filled.map((id) => `${id}.json`),
    ),
    freeText: filled,
    mode: filled,
    // Neither JSON nor a query tells -0 from 0.
    amount: fc.double({ noNaN: true, noDefaultInfinity: true }).map((amount) => amount + 0),
    serial: fc.bigInt(),
    urgent: fc.boolean(),
    when: date,
    level: fc.constantFrom(Level.Low, Level.High),
    digest: fc.uint8Array({ minLength: 1, maxLength: 8 }).map((bytes) => Buffer.from(bytes)),
    tags: few(text),
    labels: few(text).map((items) => new Set(items)),
    grid: few(few(text)),
    counts: entries(fc.integer()).map(Object.fromEntries),
    dates: entries(date).map((pairs) => new Map(pairs)),
    extra: entries(fc.oneof(text, fc.integer(), fc.boolean(), fc.constant(null), few(text))).map(Object.fromEntries),
    line,
    lines: few(line),
    pet: fc.oneof(instance(Cat, { name: text }), instance(Fish, { fins: fc.nat() })),
  },
  ['id'],
);

const RUNS = { seed: 20250131, numRuns: runs(30) };

describe.each([undefined, 'snake_case'] as const)('with naming %s', (naming) => {
  test.each(['GET', 'POST'])('any DTO sent by %s binds back equal, and so does its echo', async (verb) => {
    let bound;
    const api = services({ naming, unknown: 'reject' });
    api.add(Order, (dto) => (bound = dto));
    const client = await clientOf(api, { naming });
    const property = fc.asyncProperty(order, async (dto) => {
      const echo: any = await client.send(dto, verb);
      expect(bound).toEqual(dto);
      expect(echo).toEqual(dto);
      const classesOf = ({ line, lines, pet }) => [line, lines?.[0], pet].map((part) => part?.constructor);
      expect([classesOf(bound), classesOf(echo)]).toEqual([classesOf(dto as any), classesOf(dto as any)]);
    });
    await fc.assert(property, RUNS);
  });
});

test('any values bind back equal from inside segments, from a list in a segment and from a wildcard', async () => {
  const trip = await tripTo([Parts]);
  const parts = instance(Parts, {
    a: filled,
    b: filled,
    c: filled,
    d: date,
    e: filled,
    ids: few(text),
    rest: segment,
  });
  await fc.assert(
    fc.asyncProperty(parts, async (dto) => expect(await trip(dto)).toEqual(dto)),
    RUNS,
  );
});

test('any values bind back equal from a wildcard list, a header and a cookie', async () => {
  const trip = await tripTo([Steps]);
  const steps = instance(Steps, {
    steps: few(segment),
    names: few(textOf([...ASCII, 'é', '\u00a0'], 0)),
    theme: filled,
  });
  await fc.assert(
    fc.asyncProperty(steps, async (dto) => expect(await trip(dto)).toEqual(dto)),
    { ...RUNS, examples: [[',/'], ['\r\n']].map((steps) => [make(Steps, { steps, names: [], theme: 't' })]) },
  );
});
