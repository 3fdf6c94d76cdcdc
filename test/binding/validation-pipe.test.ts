import { ValidationPipe, type ValidationPipeOptions } from '@nestjs/common';
import { Exclude, Expose, Type } from 'class-transformer';
import * as v from 'class-validator';
import fc from 'fast-check';
import { parse, type Options } from 'express-dto-binder';
import { runs } from '../runs';
import { hasTypeMetadata } from '../support';
import { classOf, classSpecs, inputsFor } from './random-dtos';

/** The table in docs/recipes.md. */
const MAPPINGS: [ValidationPipeOptions, Options][] = [
  [{ whitelist: true }, {}],
  [{}, { unknown: 'keep' }],
  [{ whitelist: true, forbidNonWhitelisted: true }, { unknown: 'reject' }],
  [{ whitelist: true, transformOptions: { enableImplicitConversion: true } }, { coerce: true }],
  [
    { whitelist: true, groups: ['a'], always: true },
    { groups: ['a'], exposeGroups: [], always: true },
  ],
  [{ whitelist: true, strictGroups: true }, { strictGroups: true }],
  [{ whitelist: true, stopAtFirstError: true }, { stopAtFirstError: true }],
  [{ whitelist: true, dismissDefaultMessages: true }, { dismissDefaultMessages: true }],
  [{ whitelist: true, skipMissingProperties: true }, { skipMissingProperties: true }],
  [{ whitelist: true, skipNullProperties: true }, { skipNullProperties: true }],
  [{ whitelist: true, skipUndefinedProperties: true }, { skipUndefinedProperties: true }],
  [{ whitelist: true, transformOptions: { groups: ['a'] } }, { exposeGroups: ['a'] }],
  [{ whitelist: true, transformOptions: { version: 2 } }, { version: 2 }],
  [{ transformOptions: { strategy: 'excludeAll' } }, { unknown: 'keep', strategy: 'excludeAll' }],
  [{ transformOptions: { excludeExtraneousValues: true } }, { unknown: 'keep', excludeExtraneousValues: true }],
  [{ transformOptions: { excludePrefixes: ['st'] } }, { unknown: 'keep', excludePrefixes: ['st'] }],
];

expect.addEqualityTesters([(a, b) => (a instanceof Date && b instanceof Date ? Object.is(+a, +b) : undefined)]);

const refused = (error) => {
  if (error.status !== 400) throw error;
  return 'refused';
};

/** Both give an equal DTO, or both refuse. It tells whether they took the input. */
async function compare(Dto, input: object, [theirs, ours]: (typeof MAPPINGS)[number]): Promise<boolean> {
  const copy = () => JSON.parse(JSON.stringify(input));
  const pipe = new ValidationPipe({ ...theirs, transform: true });
  const expected = await pipe.transform(copy(), { type: 'body', metatype: Dto }).catch(refused);
  expect({ input, dto: await parse(Dto, copy(), ours).catch(refused) }).toEqual({ input, dto: expected });
  return expected !== 'refused';
}

class Actor {
  @Expose() @v.IsString() name!: string;
}

class Activity {
  @v.IsOptional() @Expose() @Type(() => String) @v.IsString() zip?: string;
  @v.IsOptional() @Expose() @Type(() => Date) @v.IsDate() at?: Date;
  @v.IsOptional() @Expose({ since: 3 }) @v.IsInt() count?: number;
  @v.IsOptional() @Expose({ groups: ['a'] }) @v.IsBoolean() on?: boolean;
  @v.ValidateIf((dto) => typeof dto.actor === 'object') @v.ValidateNested() @Type(() => Actor) actor?: string | Actor;
  @v.ValidateNested({ each: true }) @Type(() => Actor) cast?: Actor[];
  @Exclude() declare role?: string;
}

const INPUTS = [
  {},
  { zip: 10115, at: 1740000000000 },
  { count: 7, on: true },
  { count: 1.5 },
  { actor: 'a-1' },
  { actor: { name: 'a', nick: 'b', stray: 1 } },
  { actor: {} },
  { cast: [{ name: 'a' }] },
  { note: 'n', stray: { a: [1] } },
];

describe.each(MAPPINGS)('ValidationPipe with %j and the options %j agree', (...mapping) => {
  const [theirs, ours] = mapping;

  test('on the DTOs that apps have', async () => {
    const isSkipped = theirs.skipMissingProperties || theirs.skipNullProperties;
    const inputs: object[] = [...INPUTS, ...(isSkipped ? [] : [{ cast: null }])];
    // Here, to name a hidden property is to name an unknown one.
    if (!theirs.forbidNonWhitelisted) inputs.push({ role: 'admin' });
    else inputs.splice(2, 1);
    if (ours.coerce && hasTypeMetadata) inputs.push({ count: '7' }, { count: 'x' });
    const taken: boolean[] = [];
    for (const input of inputs) taken.push(await compare(Activity, input, mapping));
    expect(taken).toContain(true);
  });

  test('on random DTOs with well-typed input', async () => {
    // These leave exposed properties with no value, where this library keeps their defaults.
    const closes = ours.strategy || ours.excludeExtraneousValues;
    const cases = classSpecs(true)
      .filter((specs) => !closes || !JSON.stringify(specs).includes('"conditional"'))
      .chain((specs) =>
        fc.tuple(fc.constant(specs), fc.array(inputsFor(specs, false), { minLength: 4, maxLength: 4 })),
      );
    let taken = 0;
    await fc.assert(
      fc.asyncProperty(cases, async ([specs, inputs]) => {
        const Dto = classOf(specs);
        for (const [index, input] of inputs.entries()) {
          // @IsEmail throws on half a surrogate pair.
          if (JSON.stringify(input).includes('\\ud83d')) continue;
          taken += Number(await compare(Dto, index === 0 ? { ...input, stray: [1] } : input, mapping));
        }
      }),
      { seed: 8, numRuns: runs(12, process.env.DIFFERENTIAL_RUNS) },
    );
    expect(taken).toBeGreaterThan(5);
  });
});
