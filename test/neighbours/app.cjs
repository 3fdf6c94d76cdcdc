// The app that runs beside each neighbour. It is bundled too, so it requires only what a bundler can follow.
const { IsInt, IsOptional, IsString } = require('class-validator');
const express = require('express');
const lib = require('express-dto-binder');

const { bind, binding, errorHandler, handle, HttpError, reply, RequestStream, Route, services, Upload } = lib;

/** A DTO class, with its decorators applied by hand. */
function dto(name, properties, ...decorators) {
  const type = { [name]: class {} }[name];
  for (const [key, own] of Object.entries(properties)) own.forEach((decorate) => decorate(type.prototype, key));
  decorators.forEach((decorate) => decorate(type));
  return type;
}

const User = dto('User', { id: [IsOptional(), IsString()] });
const Order = dto('Order', { count: [IsInt()] });
const Form = dto('Form', { title: [IsOptional(), IsString()], file: [Upload()] });
const Raw = dto('Raw', { content: [RequestStream()] });

const echo = (value) => value;
const pass = (_req, _res, next) => next();
const deny = (_req, res) => void res.sendStatus(401);

async function* rows() {
  for (let id = 0; id < 3000; id++) yield { id };
}

async function sizeOf(stream) {
  let size = 0;
  for await (const chunk of stream) size += chunk.length;
  return size;
}

/** `before` is mounted first, `after` follows `binding()`, and `wrap` goes around each handler of /users. */
function createApp({ folder, logged, before = [], after = [], Router = express.Router, wrap = echo, more = echo }) {
  const app = express();
  for (const middleware of before) app.use(middleware);
  app.use('/early', deny);
  app.use(binding({ tempDirectory: `${folder}/uploads`, logError: (error) => logged.push(error) }));
  for (const middleware of after) app.use(middleware);
  app.use(express.static(`${folder}/public`));
  more(app);

  const user = () => handle(User, ({ id = 'all' }) => ({ id }));
  app.use('/users', pass);
  app.use('/users', Router().get('/', wrap(user())).get('/:id', wrap(user())).put('/:id', wrap(user())));
  app.use('/admin', deny).get(['/admin', '/early'], user());
  app.use('/sub', express().use('/secret', deny).use(binding()).get(['/secret', '/open/:id'], user()));

  const lax = Router().use(binding({ skipMissingProperties: true, produces: ['json'] }));
  app.use(lax.post('/lax', handle(Order, echo)).get('/lax/:id', user()));
  app.post('/orders', bind(Order), (req, res) => reply(res, req.dto));
  app.get(
    '/fail',
    handle(User, () => Promise.reject(new HttpError(409, 'Taken', 'It is taken'))),
  );
  app.post(
    '/form',
    handle(Form, async ({ title, file }) => ({ title, name: file.name, size: (await file.bytes()).length })),
  );
  app.post(
    '/raw',
    handle(Raw, async ({ content }) => ({ size: await sizeOf(content) })),
  );
  app.get('/rows', handle(User, rows));

  const operation = (name) => dto(name, {}, Route(`/${name}`));
  app.use(
    '/closed',
    services()
      .use(deny)
      .add(operation('one'), () => ({ ran: true })),
  );
  app.use(
    '/api',
    services()
      .use('/two', deny)
      .add(operation('two'), echo)
      .add(operation('three'), () => ({ id: 3 })),
  );
  return app.get(['/data', '/other'], user()).use(errorHandler());
}

module.exports = { createApp, dto, lib };
