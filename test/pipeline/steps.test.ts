import { Transform, Type } from 'class-transformer';
import { IsInt, IsOptional, IsString, ValidateBy } from 'class-validator';
import { bind, getRawBody, handle, HttpError, type Options } from 'express-dto-binder';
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

/** A filter that does nothing makes a route take every step. */
const EVERY_STEP: Options = { filters: [{ beforeBind: () => undefined }], engine: 'reference' };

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
