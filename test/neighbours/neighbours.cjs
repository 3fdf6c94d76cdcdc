// Each neighbour, as a function that loads it and says how the app is built and called beside it.
const assert = require('node:assert/strict');
const { once } = require('node:events');
const { join } = require('node:path');

const APP = join(__dirname, 'app.cjs');

/** Calls an app as an AWS Lambda behind API Gateway's HTTP API. */
const asLambda = (adapt) => (app) => {
  const lambda = adapt(app);
  return async (request) => {
    const { pathname, search } = new URL(request.url);
    const bytes = Buffer.from(await request.arrayBuffer());
    const event = {
      version: '2.0',
      rawPath: pathname,
      rawQueryString: search.slice(1),
      headers: Object.fromEntries(request.headers),
      requestContext: { http: { method: request.method, path: pathname, sourceIp: '127.0.0.1' } },
      ...(bytes.length > 0 && { body: bytes.toString('base64'), isBase64Encoded: true }),
    };
    const { statusCode, headers, body, isBase64Encoded } = await lambda(event, {});
    return new Response(Buffer.from(body, isBase64Encoded ? 'base64' : 'utf8'), { status: statusCode, headers });
  };
};

const aliases = () =>
  Object.fromEntries(['express', 'express-dto-binder'].map((name) => [name, require.resolve(name)]));

const esbuild = (minify) => (folder) => {
  const outfile = join(folder, 'bundle.cjs');
  require('esbuild').buildSync({
    entryPoints: [APP],
    bundle: true,
    platform: 'node',
    minify,
    outfile,
    alias: aliases(),
  });
  return { file: outfile };
};

const webpack = (minimize) => async (folder) => {
  const output = { path: folder, filename: 'bundle.cjs', library: { type: 'commonjs2' } };
  const options = { mode: 'production', target: 'node', entry: APP, output, optimization: { minimize } };
  const stats = await require('node:util').promisify(require('webpack'))({ ...options, resolve: { alias: aliases() } });
  assert.deepEqual(stats.toJson().errors, []);
  return { file: join(folder, 'bundle.cjs') };
};

const fileUpload = (useTempFiles) => (folder) => ({
  before: [
    require('express-fileupload')({ useTempFiles, tempFileDir: join(folder, 'theirs'), limits: { fileSize: 3e5 } }),
  ],
  async check(call) {
    const form = new FormData();
    form.set('file', new Blob([Buffer.alloc(4e5)]), 'cut.bin');
    assert.match(await call('/form', { method: 'POST', body: form }), /^413 .*fileSize/);
  },
});

module.exports = {
  none: () => ({}),

  OpenTelemetry() {
    const { NodeTracerProvider } = require('@opentelemetry/sdk-trace-node');
    const { ExpressInstrumentation } = require('@opentelemetry/instrumentation-express');
    const { HttpInstrumentation } = require('@opentelemetry/instrumentation-http');
    // There is no exporter: spans only go into this list.
    const spans = [];
    new NodeTracerProvider({ spanProcessors: [{ onStart() {}, onEnd: (span) => spans.push(span.name) }] }).register();
    for (const Instrumentation of [HttpInstrumentation, ExpressInstrumentation]) new Instrumentation();
    const { context } = require('@opentelemetry/api');
    const { getRPCMetadata } = require('@opentelemetry/core');
    // The filter in docs/services.md.
    const beforeBind = ({ req }) =>
      Object.assign(getRPCMetadata(context.active()) ?? {}, { route: req.baseUrl + req.route.path });
    return {
      more(app) {
        const { dto, lib } = require(APP);
        const Get = dto('Get', { id: [require('class-validator').IsInt()] }, lib.Route('/orders/{id}'));
        app.use(
          '/traced',
          lib.services({ filters: [{ beforeBind }] }).add(Get, ({ id }) => id),
        );
      },
      async check(call) {
        assert.equal(await call('/traced/orders/7'), '200 7');
        await once(AbortSignal.timeout(50), 'abort');
        for (const name of ['middleware - binding', 'GET /traced/orders/{id}'])
          assert.ok(spans.includes(name), `${[...new Set(spans)]}`);
      },
    };
  },

  'express-async-errors': () => (require('express-async-errors'), {}),
  'express-promise-router': () => ({ Router: require('express-promise-router'), hidesRoutes: true }),
  'express-async-handler': () => ({ wrap: require('express-async-handler'), hidesRoutes: true }),
  'serverless-http': () => ({ transport: asLambda(require('serverless-http')) }),
  '@codegenie/serverless-express': () => ({
    transport: asLambda((app) => require('@codegenie/serverless-express')({ app })),
  }),
  esbuild: esbuild(false),
  'esbuild, minified': esbuild(true),
  webpack: webpack(false),
  'webpack, minified': webpack(true),
  'express-fileupload': fileUpload(false),
  'express-fileupload, on disk': fileUpload(true),

  cors: () => ({
    more: (app) => app.use(['/orders', '/api/three'], require('cors')()),
    async check(call, send) {
      for (const [path, method] of [
        ['/orders.xml', 'POST'],
        ['/api/three.xml', 'GET'],
      ]) {
        const { status, headers } = await send(path, {
          method: 'OPTIONS',
          headers: { 'Access-Control-Request-Method': method },
        });
        assert.deepEqual([status, headers.get('Access-Control-Allow-Origin')], [204, '*']);
      }
      assert.equal((await send('/api/three.xml')).headers.get('Access-Control-Allow-Origin'), '*');
    },
  }),

  'cookie-parser'() {
    const { dto, lib } = require(APP);
    const { Allow, IsArray, IsInt } = require('class-validator');
    const Basket = dto('Basket', {
      ids: [lib.From('cookie'), IsArray(), IsInt({ each: true })],
      note: [lib.From('cookie'), Allow()],
    });
    const basket = { ids: [1, 2], note: { text: 'a "b"' } };
    return {
      before: [require('cookie-parser')()],
      more(app) {
        app.get('/set', (_req, res) => res.cookie('ids', basket.ids).cookie('note', basket.note).end());
        app.get(
          '/basket',
          lib.handle(Basket, (bound) => bound),
        );
      },
      async check(call, send) {
        const cookie = (await send('/set')).headers
          .getSetCookie()
          .map((line) => line.split(';')[0])
          .join('; ');
        assert.equal(await call('/basket', { headers: { cookie } }), `200 ${JSON.stringify(basket)}`);
      },
    };
  },

  'method-override': () => ({
    after: [require('method-override')(), require('method-override')('_method')],
    async check(call) {
      assert.equal(await call('/users/7.csv?_method=PUT', { method: 'POST' }), '200 id\r\n7\r\n');
      const headers = { 'X-HTTP-Method-Override': 'PUT' };
      assert.equal(await call('/users/7.csv', { method: 'POST', headers }), '200 id\r\n7\r\n');
    },
  }),

  'node-mocks-http': () => ({
    async check() {
      const { dto, lib } = require(APP);
      const Order = dto('Order', {
        id: [require('class-validator').IsInt()],
        count: [require('class-validator').IsInt()],
      });
      const run = async (handler, request, options) => {
        const { req, res } = require('node-mocks-http').createMocks(request, options);
        let error;
        lib.binding()(req, res, () => handler(req, res, (passed) => (error = passed ?? req.dto)));
        await once(AbortSignal.timeout(50), 'abort');
        return error ?? `${res.statusCode} ${res._getData()}`;
      };
      const keepAlive = setInterval(() => undefined, 1000);
      const echo = lib.handle(Order, (bound) => bound);
      try {
        for (const options of [undefined, { eventEmitter: require('node:events').EventEmitter }]) {
          const post = { method: 'POST', params: { id: 1 }, body: { count: 2 } };
          assert.equal(await run(echo, post, options), '200 {"id":1,"count":2}');
          assert.equal(
            await run(echo, { ...post, headers: { 'content-type': 'application/json' } }, options),
            '200 {"id":1,"count":2}',
          );
          assert.equal(
            await run(echo, { params: { id: '1' }, query: { count: '2' } }, options),
            '200 {"id":1,"count":2}',
          );
          assert.ok((await run(lib.bind(Order), post, options)) instanceof Order);
          assert.equal((await run(echo, { url: '/?id=x' }, options)).code, 'ValidationFailed');
        }
      } finally {
        clearInterval(keepAlive);
      }
    },
  }),
};
