import { inspect } from 'node:util';
import { instanceToPlain, plainToInstance } from 'class-transformer';
import { validate, type ValidationError } from 'class-validator';
import fc from 'fast-check';
import { INLINED_RULES } from '../../src/binding/validate/inline-rules';
import { formatPath, stepsOf } from '../../src/binding/path';
import { Run } from '../../src/binding/run';
import { layerOf } from '../../src/options/layer';
import { Settings } from '../../src/options/settings';
import { ANY } from '../../src/model/shape';
import { runs } from '../runs';
import { calls, classOf, classSpecs, inputsFor } from './random-dtos';

const numRuns = runs(50, process.env.DIFFERENTIAL_RUNS);

/** Binds each input, and writes the instance back. It goes without HTTP, so that thousands of cases take seconds. */
async function outcomesOf(Dto, inputs: object[], typed: boolean, options) {
  const { model, binder, projector } = Settings.DEFAULT.with(layerOf(options, 'test'));
  const shape = model.shapeOf(Dto, 'in');
  const outcomes: any[] = [];
  for (const input of inputs) {
    calls.length = 0;
    const run = new Run(1000);
    const instance = binder.build(shape, { body: JSON.parse(JSON.stringify(input)), typed }, run);
    binder.check(shape, instance, run);
    const errors = (await run.issues()).map(
      ({ path, code, message }) => `${formatPath(stepsOf(path))} ${code} ${message}`,
    );
    const output = JSON.stringify(projector.project(instance, ANY, { shapes: undefined, cuts: false }));
    outcomes.push({ instance, errors, output, calls: calls.toSorted() });
  }
  return outcomes;
}

/** An invalid date equals nothing, itself included. */
expect.addEqualityTesters([(a, b) => (a instanceof Date && b instanceof Date ? Object.is(+a, +b) : undefined)]);

const casesOf = (classic: boolean) =>
  classSpecs(classic).chain((specs) =>
    fc.tuple(fc.constant(specs), fc.array(inputsFor(specs, !classic), { minLength: 8, maxLength: 8 })),
  );

test('the compiled path and the reference path give the same instance, errors and output, by the same calls', async () => {
  const optionSets = fc.constantFrom(
    {},
    {},
    { unknown: 'reject' },
    { stopAtFirstError: true },
    { skipMissingProperties: true },
    { omitNulls: true },
  );
  const seen = { valid: 0, codes: new Set<string>() };
  await fc.assert(
    fc.asyncProperty(casesOf(false), fc.boolean(), optionSets, async ([specs, inputs], typed, options) => {
      const Dto = classOf(specs);
      const compiled = await outcomesOf(Dto, inputs, typed, options);
      const reference = await outcomesOf(Dto, inputs, typed, { ...options, engine: 'reference' });
      // As text, the order of keys counts too.
      expect(inspect(compiled, { depth: null })).toBe(inspect(reference, { depth: null }));
      for (const { errors } of compiled) {
        if (errors.length === 0) seen.valid++;
        for (const error of errors) seen.codes.add(error.split(' ')[1]);
      }
    }),
    { seed: 5, numRuns },
  );
  expect(seen.valid).toBeGreaterThan(numRuns / 2);
  expect(INLINED_RULES.filter((name) => !seen.codes.has(name))).toEqual([]);
});

function flatten(errors: ValidationError[], path = ''): string[] {
  return errors.flatMap(({ property, constraints = {}, children = [] }) => {
    const here = /^\d/.test(property) ? `${path}[${property}]` : `${path}${path && '.'}${property}`;
    return [
      ...Object.entries(constraints).map(([code, message]) => `${here} ${code} ${message}`),
      ...flatten(children, here),
    ];
  });
}

test('on well-typed input, both are what the two libraries give when they are wired by hand', async () => {
  await fc.assert(
    fc.asyncProperty(casesOf(true), async ([specs, inputs]) => {
      const Dto = classOf(specs);
      const compiled = await outcomesOf(Dto, inputs, true, {});
      for (const [index, input] of inputs.entries()) {
        // @IsEmail throws on half a surrogate pair.
        if (JSON.stringify(input).includes('\\ud83d')) continue;
        calls.length = 0;
        const instance: object = plainToInstance(Dto, input);
        const errors = flatten(await validate(instance));
        expect(compiled[index].instance).toEqual(instance);
        const found = compiled[index].errors.map((error) => error.replaceAll('wire_', 'p'));
        // The items of a list of the wrong size meet no custom validator.
        const wrongSize = errors.some((error) => / array(Min|Max)Size /.test(error));
        const compared = (lines: string[]) =>
          lines.filter((line) => !wrongSize || !/^(\S+ )?(custom|async)\b/.test(line)).sort();
        expect(compared(found)).toEqual(compared(errors));
        expect(errors).toEqual(expect.arrayContaining(found));
        // So each transform and validator has run once for a value, also where validation failed.
        expect(compared(compiled[index].calls)).toEqual(compared(calls));
        if (errors.length === 0)
          expect(JSON.parse(compiled[index].output)).toEqual(JSON.parse(JSON.stringify(instanceToPlain(instance))));
      }
    }),
    { seed: 6, numRuns },
  );
});
