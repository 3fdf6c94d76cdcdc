import { Type } from 'class-transformer';
import { IsArray, IsInt, IsOptional, IsString } from 'class-validator';
import express, { Router } from 'express';
import supertest from 'supertest';
import { binding, captureBody, errorHandler, From, handle, jsvQuery, negotiate } from 'express-dto-binder';
import { Route, services, serviceStack, soap } from 'express-dto-binder';
import { multipart, MULTIPART, post, refusalOf } from '../request/wire';
import { appWith, badFields, echoing } from '../support';

const FORM = 'application/x-www-form-urlencoded';

class Line {
  @IsInt() amount!: number;
}

@Route('/paid')
class Paid {
  @IsOptional() @IsInt() amount?: number;
  @IsOptional() @IsString() note?: string;
  @IsOptional() @IsArray() @Type(() => Line) lines?: Line[];
}

describe('a signed body', () => {
  const verify = () => true;

  test('cannot be given another value by the route', async () => {
    class Pinned {
      @From('route') @IsInt() amount!: number;
    }
    const { client } = appWith((app) =>
      [Paid, Pinned].forEach((Dto) =>
        app.post(
          `/${Dto.name}/:amount`,
          handle(Dto, (dto) => dto, { verify }),
        ),
      ),
    );
    expect(badFields(await client.post('/Paid/9').send({ amount: 1 }))).toEqual(['amount']);
    await client.post('/Paid/1').send({ amount: 1 }).expect({ amount: 1 });
    await client.post('/Paid/9').send({ note: 'a' }).expect({ amount: 9, note: 'a' });
    await client.post('/Pinned/9').send({ amount: 1 }).expect({ amount: 9 });
  });

  const client = echoing(Paid, { verify });
  const part = `\r\n${multipart({ name: 'amount', content: '999' })}`;
  const inXml = (note: string) => `<Paid><amount>1</amount><note><![CDATA[${note}]]></note></Paid>`;
  const inForm = `${multipart({ name: 'note', content: part })}`.replace(/^--edge|--edge(?=--\r\n$)/g, '--real');

  test.each([
    ['XML', inXml(part), 'application/xml', MULTIPART],
    ['XML after a byte-order mark', `\uFEFF${inXml('\namount\n999\n')}`, 'application/xml', 'text/csv'],
    ['XML', inXml('&amount=999&'), 'application/xml', FORM],
    ['XML', inXml(''), 'application/xml', 'application/jsv'],
    ['JSON', '{"amount":1,"note":"&amount=999&"}', 'application/json', FORM],
    ['JSON', '{"amount":1,"note":"x,amount,y"\n}', 'application/json', 'text/csv'],
    ['JSON', '{"amount":1,"note":null}', 'application/json', 'application/jsv'],
    ['JSON', '{"amount":1}', 'application/json', 'application/jsonl'],
    ['JSON Lines', '{"amount":1}\n{"amount":2}', 'application/jsonl', 'text/csv'],
    ['JSV', `{amount:1,note:"${part.replaceAll('"', '')}"}`, 'application/jsv', MULTIPART],
    ['JSV', '{amount:1,note:"\namount\n999\n"}', 'application/jsv', 'text/csv'],
    ['CSV', 'sep=;\namount;note\n1;&amount=999&', 'text/csv', FORM],
    ['a form', 'note=a,amount,b', FORM, 'text/csv'],
    ['multipart', inForm, 'multipart/form-data; boundary=real', MULTIPART],
    ['multipart', inForm, 'multipart/form-data; boundary=real', 'text/csv'],
    ['JSON', '{"note":"é"}', 'application/json; charset=utf-8', 'application/json; charset=shift_jis'],
    ['JSON', '{"note":"ab"} ', 'application/json; charset=iso-8859-1', 'application/json; charset=utf-16le'],
    ['a form', 'note=%C3%A9', FORM, `${FORM}; charset=iso-8859-1`],
  ])('of %s cannot be relabelled (%#)', async (_, body, real, other) => {
    await post(client, real, body).expect(200);
    expect(refusalOf(await post(client, other, body))).toMatch(/^415 Unsupported\w+: The signed body/);
  });

  test.each([
    ['application/json; charset=windows-1252', Buffer.from('{"note":"é"}', 'latin1'), { note: 'é' }],
    ['application/json; charset=utf-16le', Buffer.from('{"note":"é"}', 'utf16le'), { note: 'é' }],
    [`${FORM}; charset=windows-1252`, 'note=%E9\n', { note: 'é' }],
    [MULTIPART, '--edge--', {}],
  ])('is still read as %s', async (type, body, expected) => {
    await post(client, type, body).expect(200, expected);
  });

  test('of one line is JSON Lines where the route takes no JSON', async () => {
    const lines = echoing(Paid, { verify, consumes: ['jsonl'] });
    await post(lines, 'application/jsonl', '{"amount":1}').expect({ lines: [{ amount: 1 }] });
  });
});

describe('verify on a middleware', () => {
  const verify = jest.fn((_body, { req }) => req.get('X-Signature') === 'good');
  const plain = (req, res) => void res.json(req.body ?? {});
  const bound = handle(Paid, (dto) => dto);
  beforeEach(() => void verify.mockClear());

  function sender(mount: (app: express.Express) => unknown) {
    const app = express();
    mount(app);
    const client = supertest(app.use(errorHandler()));
    return (signature: string, path = '/hook') => client.post(path).set('X-Signature', signature).send({ amount: 1 });
  }

  describe.each([captureBody, binding, negotiate, jsvQuery])('%p', (middleware) => {
    const check = () => middleware({ verify });

    test.each<[string, (app) => unknown]>([
      ['in a plain route', (app) => app.post('/hook', check(), express.json(), plain)],
      ['before a plain route', (app) => app.use(check(), express.json()).post('/hook', plain)],
      ['before a plain route in a router', (app) => app.use(check(), Router().post('/hook', express.json(), plain))],
      ['in a router', (app) => app.use(Router().use(check()).post('/hook', express.json(), plain))],
      ['before middleware that answers', (app) => app.use('/hook', check(), express.json(), plain)],
      [
        'in a router, before a catch-all',
        (app) => app.use(Router().use(check(), express.json(), plain)).all(/.*/, plain),
      ],
      ['before a mounted app', (app) => app.use(check(), express().post('/hook', express.json(), plain))],
      [
        'before a plain route and then a bound one',
        (app) => app.use(check()).post('/hook', express.json(), plain).post('/:x', bound),
      ],
      [
        'inside another function',
        (app, own = check()) => app.use((...args) => (own as any)(...args)).post('/hook', bound),
      ],
      ['before a bound route', (app) => app.use(check()).post('/hook', bound)],
      ['in a bound route', (app) => app.post('/hook', check(), bound)],
    ])('%s runs once', async (_, mount) => {
      const send = sender(mount);
      await send('bad').expect(401);
      await send('good').expect(200, { amount: 1 });
      expect(verify).toHaveBeenCalledTimes(2);
    });
  });

  test("a bound route's own verify replaces it, and sees the route's variables", async () => {
    const own = (_body, { req }) => req.params.tenant === 'acme';
    const send = sender((app) =>
      app.use(captureBody({ verify })).post(
        '/:tenant',
        handle(Paid, () => 1, { verify: own }),
      ),
    );
    await send('bad', '/acme').expect(200);
    await send('good', '/other').expect(401);
  });

  test('so does that of a middleware further in', async () => {
    const send = sender((app) =>
      app.use(captureBody({ verify })).post('/hook', captureBody({ verify: () => true }), plain),
    );
    await send('bad').expect(200);
  });

  test('leaves alone a request that only passes through its router, and a GET with no body', async () => {
    const hooks = Router()
      .use(binding({ verify }), (_req, _res, next) => next())
      .all('/hook', plain);
    const api = services({ verify, plugins: [serviceStack(), soap()] }).add(Paid, (dto) => dto);
    const client = supertest(express().use(hooks, api).post('/other', plain).use('/last', plain));
    await client.post('/other').send({}).expect(200);
    await client.get('/hook').expect(200);
    expect(verify).not.toHaveBeenCalled();
  });

  test('holds for the operations and the plain routes of services()', async () => {
    const api = services({ verify, plugins: [serviceStack(), soap()] }).add(Paid, (dto) => dto);
    const send = sender((app) => app.use(api.post('/hook', plain)).use('/last', plain));
    for (const path of ['/paid', '/api/Paid', '/hook']) {
      await send('bad', path).expect(401);
      await send('good', path).expect(200);
    }
    await send('bad', '/last').expect(200);
  });

  test('after a parser that kept no bytes, it fails and says why', async () => {
    const { client, logged } = appWith((app) => app.post('/', express.json(), captureBody({ verify }), plain));
    await client.post('/').send({ a: 1 }).expect(500);
    expect(logged[0].message).toContain('bufferedStream');
  });
});
