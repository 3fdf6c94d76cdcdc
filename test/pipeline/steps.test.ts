import { Transform, Type } from 'class-transformer';
import { IsInt, IsOptional, IsString, ValidateBy } from 'class-validator';
import createDebug from 'debug';
import { bind, getRawBody, handle, HttpError, Route, services, serviceStack, type Options } from 'express-dto-binder';
import { post } from '../request/wire';
import { appWith } from '../support';

class Plain {
  @IsOptional() @IsInt() id?: number;
  @IsOptional() @IsString() @Type(() => String) zip?: string;
  @IsOptional() @Type(() => BigInt) big?: bigint;
}
class Transformed extends Plain {
  @Transform(({ value }) => `${value}!`, { toClassOnly: true }) @IsOptional() note?: string;
}
class Checked extends Plain {
  @ValidateBy({ name: 'later', validator: { validate: async (value) => value !== 'no' } }) note?: string;
}

const HANDLERS = {
  echoes: (dto, { req }) => ({ dto, body: req.body }),
  waits: async (dto, { req }) => ({ dto, raw: String(await getRawBody(req)) }),
  throws: () => {
    throw new HttpError(409, 'Taken', 'No');
  },
  rejects: () => Promise.reject('route'),
};

const BODIES = [
  '{"id":1,"zip":"a","other":[{}]}',
  '\uFEFF{"Id":1,"note":"no"}',
  '{"zip":1.50,"big":9007199254740993}',
  '{"id":9007199254740993}',
  '{"id":"x"}',
  `{"other":${'['.repeat(70)}${']'.repeat(70)}}`,
  '{"id":',
  '[]',
  'null',
  ' ',
  Buffer.from('{"zip":"é"}', 'latin1'),
];

const later = async () => undefined;
/** Every step has to wait, and no check of the body is left to the one-pass binder. */
const EVERY_STEP: Options = {
  filters: [{ beforeBind: later, afterValidate: later, onResult: later }],
  engine: 'reference',
};

describe.each([Plain, Transformed, Checked])('%p', (Dto) => {
  test.each(Object.entries(HANDLERS))(
    'a route whose handler %s answers as it does by every step',
    async (_, handler) => {
      const answersUnder = async (options: Options) => {
        const { client } = appWith((app) => app.all('/', handle(Dto, handler)), options);
        const calls = [
          ...BODIES.map((body) => post(client, 'application/json', body)),
          post(client, 'application/json; charset=UTF-8', BODIES[0]!),
          post(client, 'application/json', BODIES[0]!).accept('image/png'),
          post(client, 'application/json', BODIES[0]!).accept('application/xml').buffer(),
          client.get('/?id=2'),
          client.delete('/?id=x'),
        ];
        const answers: unknown[] = [];
        for (const call of calls) {
          const { status, text, headers } = await call;
          answers.push([status, text, { ...headers, date: undefined }]);
        }
        return answers;
      };
      expect(await answersUnder({})).toEqual(await answersUnder(EVERY_STEP));
    },
  );
});

test('a second bind reads the same body', async () => {
  const { client } = appWith((app) =>
    app.post(
      '/',
      bind(Plain),
      handle(Transformed, (dto) => dto),
    ),
  );
  await client.post('/').send({ id: 1, note: 'a' }).expect(200, { id: 1, note: 'a!' });
});

describe('a request with no body is answered before its middleware returns', () => {
  @Route('/')
  class Get extends Plain {}
  const echo = (dto) => dto;
  const filters = [{ beforeBind() {}, afterValidate() {}, onResult: (data) => ({ data }) }];
  const debugging = (_req, res, next) => {
    const quiet = jest.spyOn(createDebug, 'log').mockImplementation();
    createDebug.enable('express-dto-binder');
    res.on('finish', () => (createDebug.disable(), quiet.mockRestore()));
    next();
  };

  test.each<[string, () => any, boolean]>([
    ['at a route', () => handle(Get, echo), true],
    ['with synchronous filters', () => handle(Get, echo, { filters }), true],
    ['under services()', () => services({ plugins: [serviceStack()] }).add(Get, echo), true],
    ['under DEBUG', () => [debugging, handle(Get, echo)], true],
    ['but not with an async filter', () => handle(Get, echo, EVERY_STEP), false],
  ])('%s', async (_, make, expected) => {
    let hasEnded: unknown;
    const watch = (_req, res, next) => (next(), (hasEnded = res.writableEnded));
    await appWith((app) => app.use(watch, make()))
      .client.get('/?id=1')
      .expect(200);
    expect(hasEnded).toBe(expected);
  });
});

test.each([{}, EVERY_STEP])('a body that is too deep is not left on req.body (%#)', async (options) => {
  const { client } = appWith((app) =>
    app.post('/', bind(Plain, options)).use((error, req, res, _next) => res.json([error.code, req.body ?? null])),
  );
  await post(client, 'application/json', BODIES[5]!).expect(['TooDeep', null]);
});

test('an error in a batch of CSV names its row', async () => {
  const { client } = appWith((app) => app.use(services({ plugins: [serviceStack()] }).add(Plain, (dto) => dto)));
  const { body } = await client.post('/json/reply/Plain[]').type('text/csv').send('id\n1\nx').expect(400);
  expect(body.responseStatus.errors).toMatchObject([
    { fieldName: '[1].id', message: expect.stringContaining('(row 3, column "id")') },
  ]);
});
