import { IsInt, IsOptional, IsString, Min } from 'class-validator';
import express, { Router } from 'express';
import { bind, binding, handle, HttpError, HttpResult, reply, Returns, UseFilter } from 'express-dto-binder';
import type { Filter, Options, Plugin, RequestBinder } from 'express-dto-binder';
import { appWith, badFields } from '../support';

class Item {
  @IsInt() @Min(1) id = 1;
  @IsOptional() @IsString() by?: string;
}

@Returns(Item)
class GetItem {}

function serve(options: Options, answer = (dto: any): unknown => dto, Dto: new () => object = Item) {
  const handler = jest.fn(answer);
  return { handler, ...appWith((app) => app.all('/', handle(Dto, handler)), options) };
}

describe('filters', () => {
  test('run from the app inwards to the DTO, and on the result outwards', async () => {
    const steps: string[] = [];
    const note = (step: string) => async () => void steps.push(await Promise.resolve(step));
    const named = (name: string): Filter => ({
      beforeBind: note(`${name}<`),
      afterValidate: note(`${name}=`),
      onResult: note(`${name}>`),
    });
    @UseFilter(named('base'))
    class Base {}
    @UseFilter(named('top'))
    @UseFilter(named('low'))
    class Dto extends Base {}
    const router = Router()
      .use(binding({ filters: [named('router')] }))
      .get('/', handle(Dto, note('handler'), { filters: [named('route')] }));
    const plugins = [{ name: 'p', filters: [named('plugin')] }];
    await appWith((app) => app.use(router), { filters: [named('app')], plugins })
      .client.get('/')
      .expect(204);
    const order = ['plugin', 'app', 'router', 'route', 'base', 'top', 'low'];
    const marked = (mark: string) => order.map((name) => name + mark);
    expect(steps).toEqual([...marked('<'), ...marked('='), 'handler', ...marked('>').reverse()]);
  });

  const denied = new HttpError(403, 'No', 'No');
  describe.each(['beforeBind', 'afterValidate'])('%s ends the request', (step) => {
    test.each<[string, (...args: any[]) => unknown]>([
      ['by throwing', () => Promise.reject(denied)],
      ['by returning an error', () => denied],
      ['by returning a result', async () => new HttpResult({ why: 'No' }, { status: 403 })],
      [
        'through res',
        (...args) =>
          void args
            .find((arg) => arg.res)
            .res.status(403)
            .send('No'),
      ],
    ])('%s', async (_, end) => {
      const later = jest.fn();
      const { client, handler } = serve(
        { filters: [{ [step]: end }, { [step]: later, onResult: later }] },
        undefined,
        GetItem,
      );
      await client.get('/').expect(403, /No/);
      expect([handler.mock.calls, later.mock.calls]).toEqual([[], []]);
    });
  });

  test('afterValidate sees only a valid DTO, and may change it', async () => {
    const { client } = serve({ filters: [{ afterValidate: (dto: Item) => dto.id++ }] });
    await client.get('/?id=4').expect({ id: 5 });
    await client.get('/?id=0').expect(400);
  });

  test('onResult can set a header, or answer through res and so stop the outer ones', async () => {
    await serve({ filters: [{ onResult: (_, { res }) => res.set('X-A', '1') }] })
      .client.get('/')
      .expect('X-A', '1')
      .expect({ id: 1 });
    const outer = jest.fn();
    await serve({ filters: [{ onResult: outer }, { onResult: (_, { res }) => void res.send('mine') }] })
      .client.get('/')
      .expect('mine');
    expect(outer).not.toHaveBeenCalled();
  });

  test.each<[string, (value: any) => unknown, object]>([
    ['an envelope', (data) => ({ data, page: { next: 2 } }), { data: { id: 1 }, page: { next: 2 } }],
    ['a deeper envelope', (item) => new HttpResult({ data: { item } }), { data: { item: { id: 1 } } }],
    ['a copy', (value) => ({ ...value, id: 2 }), { id: 2 }],
  ])('@Returns still cuts the value down in %s', async (_, onResult, expected) => {
    const row: any = { id: 1, secret: 'x' };
    row.owner = { row };
    await serve({ filters: [{ onResult }] }, () => row, GetItem)
      .client.get('/')
      .expect(200, expected);
  });

  test('work with bind and reply', async () => {
    const filters: Filter[] = [
      { beforeBind: ({ req }) => req.query.stop && HttpResult.redirect('/in'), onResult: (value) => [value] },
    ];
    const { client } = appWith(
      (app) => app.get('/', bind(Item), (req, res) => reply(res, req.dto)).get('/bare', (_, res) => reply(res, 1)),
      { filters },
    );
    await client.get('/').expect([{ id: 1 }]);
    await client.get('/bare').expect('[1]');
    await client.get('/?stop=1').expect(302);
  });
});

describe('a request binder', () => {
  const bound = (bind: RequestBinder<Item>['bind'], Dto = Item) =>
    serve({ binders: [{ type: Item, bind }] }, undefined, Dto).client;

  test('takes the place of binding, and its result is validated', async () => {
    const client = bound((req) => ({ id: Number(req.get('X-Id')) }));
    await client.post('/?id=9').set('X-Id', '3').type('text/odd').send('x').expect(200, { id: 3 });
    expect(badFields(await client.get('/').set('X-Id', '0'))).toEqual(['id']);
  });

  test('can call the default binder', async () => {
    const client = bound(async (req, bindDefault) => Object.assign(await bindDefault(), { by: req.method }));
    await client.post('/').send({ id: 2 }).expect({ id: 2, by: 'POST' });
    expect(badFields(await client.get('/?id=x'))).toEqual(['id']);
  });

  test('can decline, and leaves a subclass alone', async () => {
    await bound(async () => undefined)
      .post('/')
      .send({ id: 2 })
      .expect({ id: 2 });
    await bound(() => ({ id: 9 }), class extends Item {})
      .get('/?id=2')
      .expect({ id: 2 });
  });
});

test("mapError turns the app's own errors into answers, and leaves the others", async () => {
  const mapError: Options['mapError'] = async (error) =>
    error instanceof RangeError
      ? new HttpError(404, 'NotFound', 'No row')
      : error instanceof TypeError
        ? HttpResult.redirect('/in')
        : undefined;
  const { client, logged } = serve({ mapError }, ({ id }) =>
    Promise.reject(new [RangeError, TypeError, Error][id - 1]('x')),
  );
  await client.get('/?id=1&format=xml').expect(404, /<message>No row</);
  await client.get('/?id=2').expect(302);
  expect(logged).toEqual([]);
  await client.get('/?id=3').expect(500);
});

describe('a raw handler', () => {
  test('gets a matching request untouched, past limits, filters and routes', async () => {
    const beforeBind = jest.fn();
    const choose = jest.fn(
      (req) => req.path === '/raw.json' && ((req, res) => req.pipe(res.set('X-Url', req.url).type('txt'))),
    );
    const { client } = serve({
      rawHandlers: [choose],
      filters: [{ beforeBind }],
      limits: { body: 1 },
      bufferedStream: true,
    });
    await client.post('/raw.json').type('json').send('{oops').expect('X-Url', '/raw.json').expect(200, '{oops');
    expect(beforeBind).not.toHaveBeenCalled();
    await client.get('/?id=0').expect(400);
    expect(choose).toHaveBeenCalledTimes(2);
  });

  test('can be set on a route, and its failure goes to the error handler', async () => {
    const rawHandlers = [() => () => Promise.reject(new HttpError(409, 'No', 'No'))];
    await appWith((app) =>
      app.get(
        '/',
        handle(Item, () => 1, { rawHandlers }),
      ),
    )
      .client.get('/')
      .expect(409);
  });
});

test('a plugin bundles options, gives way to those beside it, and is replaced by name further in', async () => {
  const stamp = (text: string): Plugin => ({
    name: 'stamp',
    naming: 'snake_case',
    formats: [{ name: 'stamp', mediaTypes: ['text/stamp'], write: (value) => JSON.stringify(value) }],
    filters: [{ afterValidate: (dto: Item) => (dto.by = (dto.by ?? '') + text) }],
  });
  const { client } = appWith(
    (app) =>
      app
        .get(
          '/a',
          handle(Item, (dto) => dto),
        )
        .get(
          '/b',
          handle(Item, (dto) => dto, { plugins: [stamp('in')] }),
        ),
    { plugins: [stamp('out')], naming: 'PascalCase' },
  );
  await client.get('/a.stamp').expect('{"Id":1,"By":"out"}');
  await client.get('/b.stamp').expect('{"id":1,"by":"in"}');
});

describe('render', () => {
  function viewing(render: Options['render'], handler: any = (dto) => dto) {
    class View {
      path = 'memory';
      constructor(readonly name: string) {}
      render(locals, done) {
        setImmediate(() =>
          this.name === 'broken'
            ? done(new Error('view'))
            : done(null, `${this.name}:${locals.value?.id ?? locals.own}`),
        );
      }
    }
    return appWith((app: express.Express) => app.set('view', View).get('/', handle(Item, handler)), { render });
  }

  test.each<[string, Options['render'], string | RegExp]>([
    ['a view', () => ({ view: 'item' }), 'item:1'],
    ['a view with locals', async () => ({ view: 'item', locals: { own: 'x' } }), 'item:x'],
    ['text', (value: any) => `<p>${value.id}</p>`, '<p>1</p>'],
    ['the built-in page', () => undefined, /<!doctype html>/i],
  ])('writes HTML by %s, and leaves JSON alone', async (_, render, expected) => {
    const { client } = viewing(render);
    await client.get('/').accept('text/html').expect('Content-Type', 'text/html; charset=utf-8').expect(200, expected);
    await client.get('/').expect({ id: 1 });
  });

  test('is told of an error, and a broken view is a logged 500', async () => {
    await viewing((_, __, error) => error?.code)
      .client.get('/?id=0')
      .accept('text/html')
      .expect(400, 'ValidationFailed');
    const { client, logged } = viewing(() => ({ view: 'broken' }));
    await client.get('/').accept('text/html').expect(500);
    expect(logged[0].message).toBe('view');
  });

  test('a handler that calls res.render is left alone', async () => {
    await viewing(undefined, (_, { res }) => res.render('own', { own: 1 }))
      .client.get('/')
      .expect(200, 'own:1');
    const withCallback = (_, { res }) => res.render('own', { own: 2 }, (_error, html) => res.send(html));
    await viewing(undefined, withCallback).client.get('/').expect(200, 'own:2');
  });
});
