import { Transform, Type } from 'class-transformer';
import { Allow, IsArray, IsDate, IsInt, IsNumber, IsObject, IsOptional, IsString } from 'class-validator';
import { Route, Wrapped } from 'express-dto-binder/client';
import { make, Maybe, maybe, Money, money, tripTo } from './loopback';

class Cat {
  @IsOptional() @IsString() name?: string | null;
  @IsOptional() @IsString() owner: string | null = null;
}
class Kitten extends Cat {}
class Fish {}
const pets = {
  property: 'kind',
  subTypes: [
    { name: 'cat', value: Cat },
    { name: 'fish', value: Fish },
  ],
};

@Route('/values')
class Values {
  @IsOptional() @IsString() text?: string;
  @IsOptional() @IsNumber() amount?: number;
  @IsOptional() @IsDate() when?: Date;
  @IsOptional() @Type(() => Buffer) digest?: Buffer;
  @IsOptional() @IsArray() @Type(() => String) tags?: string[];
  @IsOptional() @IsArray() mixed?: unknown[];
  @IsOptional() @IsObject() extra?: object;
  @IsOptional() @Type(() => Map) map?: Map<string, unknown>;
  @Allow() free?: unknown;
  @IsOptional() @Type(() => Cat) cat?: Cat;
  @IsOptional() @Type(() => Object, { discriminator: pets }) pet?: object;
  @IsOptional() @Type(() => Money) price?: Money;
  @IsOptional() @IsArray() @Type(() => Money) prices?: Money[];
  @IsOptional() @Type(({ object }: any) => (object.text === 'date' ? Date : String)) chosen?: unknown;
}

@Route('/defaults/{rest*}')
class Defaults {
  @IsString() rest = '';
  @IsString() search = '';
  @IsOptional() @IsString() owner: string | null = null;
  @IsArray() @IsString({ each: true }) tags: string[] = [];
  @IsArray() @IsInt({ each: true }) ids = [1];
  @IsString() sort = 'name';
}

@Route('/boxes')
class Boxes {
  @Wrapped(Maybe) @IsOptional() @IsInt() count: Maybe = new Maybe();
  @Wrapped(Maybe) @IsOptional() @IsInt() limit: Maybe = new Maybe(10);
}

@Route('/transforms')
@Route('/transforms/{steps*}', 'PUT')
class Transforms {
  @Transform(({ value }) => value * 2) @Allow() doubled?: number;
  @Transform(() => '***', { toPlainOnly: true }) @Allow() password?: string;
  @Transform(({ value }) => value.join('|'), { toPlainOnly: true })
  @Transform(({ value }) => value.split('|'), { toClassOnly: true })
  @Allow()
  piped?: string[];
  @Transform(({ value }) => ({ got: value }), { toClassOnly: true }) @Allow() seen?: unknown;
  @Transform(({ value }) => [value].flat()) @IsOptional() @IsArray() steps?: string[];
}

const options = { converters: [money], wrappers: [maybe] };
let trip: Awaited<ReturnType<typeof tripTo>>;
beforeAll(async () => {
  trip = await tripTo([Values, Defaults, Boxes, Transforms], options);
});

describe.each(['GET', 'POST'])('by %s', (verb) => {
  test.each([
    { text: ' ' },
    { tags: ['object Object'] },
    { tags: [''] },
    { tags: [' a', 'b '] },
    { tags: ['a', null, 'b', null] },
    { mixed: [{ a: 1 }, null] },
    { extra: { 'a:b': '1' } },
    { extra: { a: null, b: [1, { c: true }], half: '\ud800' } },
    { free: 'text' },
    { free: { a: ['x', { b: 'y' }], 'c.d': 'z' } },
    { free: ['only'] },
    { cat: make(Cat, { name: null }) },
    { cat: make(Cat, { name: 'Tom' }) },
    { pet: new Fish() },
    { price: new Money('1,50 €'), prices: [new Money('1,5'), new Money('[2]')] },
    { text: 'date', chosen: new Date(0) },
  ])('%j binds back equal', async (values) => {
    expect(await trip(make(Values, values), verb)).toEqual(values);
  });

  test('a variant is known by its class, its base class or its discriminator', async () => {
    for (const pet of [make(Kitten, { name: 'Tom' }), { kind: 'cat', name: 'Tom' }]) {
      expect((await trip(make(Values, { pet }), verb)).pet).toStrictEqual(make(Cat, { name: 'Tom' }));
    }
  });

  test('a key with no value is not sent', async () => {
    expect(Object.keys((await trip(make(Values, { extra: { a: undefined, b: 'b' } }), verb)).extra)).toEqual(['b']);
  });

  test('a blank, a null and an empty list arrive where they are the default, and an empty list anywhere', async () => {
    const dto = make(Defaults, { ids: [] });
    expect(await trip(dto, verb)).toEqual(dto);
  });

  test('a wrapper travels as what it holds', async () => {
    for (const dto of [new Boxes(), make(Boxes, { count: new Maybe(3), limit: new Maybe(4) })]) {
      expect(await trip(dto, verb)).toEqual(dto);
    }
  });

  test('a transform runs once, a mask never, and an inverse before sending', async () => {
    const dto = make(Transforms, { doubled: 2, password: 'secret', piped: ['a', 'b'] });
    expect(await trip(dto, verb)).toEqual({ doubled: 4, password: 'secret', piped: ['a', 'b'] });
  });

  test.each([
    [['a,b'], ['a,b']],
    [new Date(0), '1970-01-01T00:00:00.000Z'],
    [new URL('https://shop.example/'), 'https://shop.example/'],
    [make(Cat, { name: 'Tom', owner: 'Ann' }), { name: 'Tom', owner: 'Ann' }],
  ])("the server's transform gets %p as %j", async (seen, got) => {
    expect(await trip(make(Transforms, { seen }), verb)).toEqual({ seen: { got } });
  });

  test('a value of the wrong type is for the server to refuse', async () => {
    await expect(trip(make(Values, { amount: 'many', text: [1] }), verb)).rejects.toMatchObject({
      status: 400,
      errors: [{ fieldName: 'text' }, { fieldName: 'amount' }],
    });
  });

  const loop: any = {};
  loop.self = loop;
  test.each([
    [{ amount: NaN }, 'Values.amount is no finite number.'],
    [{ amount: Infinity }, 'Values.amount is no finite number.'],
    [{ when: new Date(NaN) }, 'Values.when is an invalid date.'],
    [{ tags: ['a', undefined] }, 'Values.tags[1] is of type undefined'],
    [{ text: () => 'a' }, 'Values.text is of type function'],
    [{ text: /a/ }, 'Values.text is a RegExp'],
    [{ text: new Blob(['a']) }, 'Values.text is a file'],
    [{ free: new Date(0) }, 'Values.free has no declared type'],
    [{ free: 1n }, 'Values.free has no declared type'],
    [{ extra: { at: new Set() } }, 'Values.extra.at has no declared type'],
    [{ map: new Map([[1, 'a']]) }, 'Values.map has a key that is no string'],
    [{ pet: {} }, 'Values.pet must be one of: Cat, Fish.'],
    [{ extra: loop }, 'refers to itself'],
  ])('%p throws, and is not sent', async (values, message) => {
    await expect(trip(make(Values, values), verb)).rejects.toThrow(message);
  });
});

test.each([
  [{ text: '' }, "Values.text is blank, which the server takes for not sent. Leave it undefined, or set blank: 'keep'"],
  [{ digest: Buffer.alloc(0) }, 'Values.digest is blank'],
  [{ price: new Money(' ') }, 'Values.price is blank'],
  [{ text: null }, 'Values.text is null'],
  [{ tags: null }, 'Values.tags is null'],
  [{ tags: [null] }, 'Values.tags[0] is null'],
  [{ text: 'a\ud800' }, 'Values.text has half a surrogate pair'],
  [{ free: 7 }, 'Values.free has no declared type'],
  [{ mixed: [true] }, 'Values.mixed[0] has no declared type'],
  [{ free: ['a', null] }, 'Values.free is null'],
  [{ free: ['a', ''] }, 'Values.free is blank'],
  [{ free: [] }, 'that a query cannot spell'],
  [{ free: { 0: 'a' } }, 'that a query cannot spell'],
  [{ free: { 'a]': 'b' } }, 'that a query cannot spell'],
])('%p throws for a query, and travels in a body', async (values, message) => {
  await expect(trip(make(Values, values), 'GET')).rejects.toThrow(message);
  expect(await trip(make(Values, values), 'POST')).toEqual(values);
});

test('a blank does not quietly turn into the default', async () => {
  await expect(trip(make(Defaults, { sort: '' }))).rejects.toThrow('Defaults.sort is blank');
});

test("with blank: 'keep' on both sides, a blank string travels in a query", async () => {
  const keeping = await tripTo([Values], { ...options, blank: 'keep' });
  expect(await keeping(make(Values, { text: '', free: ['a', ''] }))).toEqual({ text: '', free: ['a', ''] });
});

test('an empty wrapper in place of a full default needs a body', async () => {
  const dto = make(Boxes, { limit: new Maybe() });
  expect(await trip(dto, 'POST')).toEqual(dto);
  await expect(trip(dto, 'GET')).rejects.toThrow('Boxes.limit is null');
});

test.each([[['a,b']], [['a', 'b']]])('a transform behind a wildcard gets the segments %j', async (steps) => {
  expect(await trip(make(Transforms, { steps }), 'PUT')).toEqual({ steps });
});

test("a converter's own error is passed on", async () => {
  const format = () => {
    throw new RangeError('no currency');
  };
  const failing = await tripTo([Values], { converters: [{ ...money, format }] });
  await expect(failing(make(Values, { prices: [new Money('1')] }))).rejects.toThrow('no currency');
});
