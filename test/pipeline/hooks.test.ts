// Jest fails a test in which a rejection goes unhandled, as Node would end the process.
import { Expose, Transform, Type } from 'class-transformer';
import { Allow, IsInt, IsString, ValidateBy, ValidateIf } from 'class-validator';
import { handle, HttpResult, openApi, Route, services, soap, Wrapped } from 'express-dto-binder';
import { post } from '../request/wire';
import { appWith } from '../support';

const FAILURES = {
  throws: (): any => {
    throw new Error('hook failed');
  },
  rejects: async (): Promise<any> => {
    throw new Error('hook failed');
  },
};

class Box {
  constructor(readonly value?: unknown) {}
}

interface Case {
  /** The decorators of the DTO's property `a`. */
  a?: PropertyDecorator[];
  options?: object;
  result?: (dto) => unknown;
  type?: string;
  accept?: string;
}

const custom = (validator: object, options = {}) =>
  ValidateBy({ name: 'custom', validator: validator as any }, options);
const never = () => false;
const format = (members: object): Case => ({
  options: {
    formats: [{ name: 'x', mediaTypes: ['text/x'], read: (text) => JSON.parse(text), write: String, ...members }],
  },
  type: 'text/x',
  accept: 'text/x, application/json;q=0.1',
});
const converter = (members: object): Case => ({
  a: [Type(() => Box), Allow({ each: true })],
  options: { converters: [{ type: Box, parse: (text) => new Box(text), format: () => 'box', ...members }] },
});
const wrapper = (members: object): Case => ({
  a: [Wrapped(Box), Allow()],
  options: {
    wrappers: [{ type: Box, wrap: (v) => new Box(v), empty: () => new Box(), unwrap: (b) => b.value, ...members }],
  },
});
const exposing = (descriptor: PropertyDescriptor) => () => {
  class Out {}
  Object.defineProperty(Out.prototype, 'value', descriptor);
  Expose()(Out.prototype, 'value');
  return [new Out(), new Out()];
};
async function* rows() {
  yield 1;
}

/** Each hook, and the status when it fails. */
const HOOKS: [string, (fail) => Case, number][] = [
  ['a handler', (fail) => ({ result: fail }), 500],
  ["a result's value", (fail) => ({ result: () => new HttpResult(fail()) }), 500],
  ['a value inside the result', (fail) => ({ result: () => ({ data: [fail(), fail()] }) }), 500],
  ['beforeBind', (beforeBind) => ({ options: { filters: [{ beforeBind }] } }), 500],
  ['afterValidate', (afterValidate) => ({ options: { filters: [{ afterValidate }] } }), 500],
  ['onResult', (onResult) => ({ options: { filters: [{ onResult }] } }), 500],
  ['verify', (verify) => ({ options: { verify } }), 401],
  ['beforeSend', (beforeSend) => ({ options: { beforeSend } }), 500],
  ['render', (render) => ({ options: { render }, accept: 'text/html' }), 500],
  ['mapError', (mapError) => ({ a: [IsString()], options: { mapError } }), 500],
  ['the choice of a raw handler', (fail) => ({ options: { rawHandlers: [fail] } }), 500],
  ['a raw handler', (fail) => ({ options: { rawHandlers: [() => fail] } }), 500],
  [
    'naming',
    (fail) => ({ options: { naming: (name) => (name === 'out' ? fail() : name) }, result: () => ({ out: 1 }) }),
    500,
  ],
  ['a reviver', (revive) => ({ options: { revivers: [{ type: Object, revive }] } }), 500],
  ["a converter's parse", (parse) => converter({ parse }), 400],
  ["a converter's format", (format) => converter({ format }), 500],
  ["a wrapper's wrap", (wrap) => wrapper({ wrap }), 500],
  ["a wrapper's unwrap", (unwrap) => wrapper({ unwrap }), 500],
  ['read', (read) => format({ read }), 400],
  ['canRead', (canRead) => format({ canRead }), 500],
  ['charsetOf', (charsetOf) => format({ charsetOf }), 400],
  ['locate', (fail) => ({ ...format({ read: (_, context) => (context.locate(fail), {}) }), a: [IsInt()] }), 500],
  ['write', (write) => format({ write }), 500],
  ['writeItems', (writeItems) => ({ ...format({ writeItems }), result: rows }), 500],
  ['canWrite', (canWrite) => format({ canWrite }), 500],
  ["a request's @Transform", (fail) => ({ a: [Transform(fail)] }), 400],
  ['a @Transform before another', (fail) => ({ a: [Transform(() => 1), Transform(fail)] }), 400],
  ['a @Transform of each item', (fail) => ({ a: [Transform(({ value }) => value.map(fail))] }), 400],
  ["a response's @Transform", (fail) => ({ a: [Allow(), Transform(fail, { toPlainOnly: true })] }), 500],
  ['@Type', (fail) => ({ a: [Type((_) => fail())] }), 500],
  ['a validator', (validate) => ({ a: [custom({ validate })] }), 500],
  ['a validator of each item', (validate) => ({ a: [custom({ validate }, { each: true })] }), 500],
  [
    'a validator of one item, after that of another has rejected',
    (fail) => ({ a: [custom({ validate: (item) => (item === 1 ? FAILURES.rejects() : fail()) }, { each: true })] }),
    500,
  ],
  ['a default message', (defaultMessage) => ({ a: [custom({ validate: never, defaultMessage })] }), 500],
  ["a custom rule's message", (message) => ({ a: [custom({ validate: never }, { message })] }), 500],
  ["a built-in rule's message", (message) => ({ a: [Transform(() => 'x'), IsInt({ message })] }), 400],
  ['@ValidateIf', (fail) => ({ a: [ValidateIf(fail)] }), 500],
  ["a rule's validateIf", (validateIf) => ({ a: [IsInt({ each: true, validateIf })] }), 500],
  ['an exposed method', (value) => ({ result: exposing({ value }) }), 500],
  ['an exposed getter', (get) => ({ result: exposing({ get }) }), 500],
  ['toJSON', (toJSON) => ({ result: () => [{ toJSON }] }), 500],
];

const settle = () => new Promise((resolve) => setTimeout(resolve, 5));

describe.each(Object.entries(FAILURES))('a hook that %s', (_, fail) => {
  describe.each(['compiled', 'reference'] as const)('with the %s engine', (engine) => {
    test.each(HOOKS.map(([name, make, status]) => ({ name, make, status })))(
      '$name is a $status',
      async ({ make, status }) => {
        const { a = [Allow()], options, result = (dto) => dto, type = 'application/json', accept = '*/*' } = make(fail);
        class Dto {}
        for (const decorate of a) decorate(Dto.prototype, 'a');
        const route = handle(Dto, result, { engine, ...options });
        const { client, logged } = appWith((app) => app.post('/', route));
        const response = await post(client, type, '{"a":[1,2]}').accept(accept).expect(status);
        expect(response.text).not.toContain('hook failed');
        expect(logged.length > 0).toBe(status === 500);
        await settle();
      },
    );
  });

  test('logError gives way to the console', async () => {
    const consoleError = jest.spyOn(console, 'error').mockImplementation(() => undefined);
    const route = handle(class Get {}, () => new RangeError('the first error'));
    await appWith((app) => app.get('/', route), { logError: fail })
      .client.get('/')
      .expect(500);
    await settle();
    expect(consoleError.mock.calls.map(([error]) => error.message)).toEqual(['hook failed', 'the first error']);
    consoleError.mockRestore();
  });

  test("a wrapper's empty and a binder are a 500", async () => {
    class Dto {
      @Wrapped(Box) @Allow() a!: Box;
    }
    for (const options of [
      wrapper({ empty: fail }).options,
      { ...wrapper({}).options, binders: [{ type: Dto, bind: fail }] },
    ]) {
      await appWith((app) => app.get('/', handle(Dto, jest.fn(), options)))
        .client.get('/')
        .expect(500);
    }
    await settle();
  });

  const about = { title: 'T', version: '1' };
  test.each([
    ['use', [], { use: [fail] }, '/op'],
    ["soap()'s include", [soap({ include: fail })], {}, '/soap11'],
    ["openApi()'s include", [openApi({ ...about, include: fail })], {}, '/openapi.json'],
    ["openApi()'s amend", [openApi({ ...about, amend: fail })], {}, '/openapi.json'],
  ])('%s is a 500', async (_, plugins, options, path) => {
    @Route('/op')
    class Op {}
    const { client, logged } = appWith((app) => app.use(services({ plugins }).add(Op, jest.fn(), options)));
    await client.get(path).expect(500);
    expect(logged).toHaveLength(1);
    await settle();
  });
});

test('an async @Transform that succeeds leaves its promise on the instance, as in class-transformer', async () => {
  class Dto {
    @Transform(async ({ value }) => value * 2) a!: Promise<number>;
  }
  const route = handle(Dto, async ({ a }) => [a instanceof Promise, await a]);
  await appWith((app) => app.post('/', route))
    .client.post('/')
    .send({ a: 2 })
    .expect([true, 4]);
});
