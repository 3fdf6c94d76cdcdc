import { IsOptional, IsString } from 'class-validator';
import express, { Router } from 'express';
import fc from 'fast-check';
import { bind, binding, handle, reply, Route, services } from 'express-dto-binder';

const NAMES = ['a', 'b'];
export const PATHS = NAMES.flatMap((one) => [
  `/${one}`,
  ...NAMES.flatMap((two) => [`/${one}/${two}`, `/${one}/${two}/a`]),
]);

const isExpress4 = process.env.EXPRESS === '4';
const deny = (_req, res) => void res.sendStatus(401);
const denyIf = (test) => (req, res, next) => (test(req.params) ? deny(req, res) : next());

/** Each mounts a guard for one name. */
const GUARDS = {
  path: (on, name) => on.use(`/${name}`, deny),
  deep: (on, name) => on.use(`/a/${name}`, deny),
  array: (on, name) => on.use(['/none', `/${name}`], deny),
  regex: (on, name) => on.use(new RegExp(`^/${name}$`), deny),
  all: (on, name) => on.all(`/${name}`, deny),
  variable: (on, name) =>
    on.use(
      '/:id',
      denyIf(({ id }) => id === name),
    ),
  group: (on, name) =>
    on.use(
      /^\/([^/]+)$/,
      denyIf((params) => params[0] === name),
    ),
  groupInRoute: (on, name) =>
    on.all(
      /^\/(.*)$/,
      denyIf((params) => params[0] === name),
    ),
  wildcard: (on, name) =>
    on.all(
      isExpress4 ? '/*' : '/*rest',
      denyIf((params) => `${params.rest ?? params[0]}` === name),
    ),
};

/** Each reads `req.next`, as Express does when a request enters a router. */
const NOISE = {
  format: (_req, res, next) => res.format({ default: () => next() }),
  sendFile: (_req, res, next) => res.sendFile('/no/such/file', () => next()),
  spread: (req, _res, next) => (Object.assign({}, req), next()),
};

const name = fc.constantFrom(...NAMES);
const kind = <K extends string, T extends object>(is: K, rest: T) => fc.record({ is: fc.constant(is), ...rest });

const { items } = fc.letrec<any>((tie) => ({
  items: fc.array(tie('item'), { minLength: 2, maxLength: 6 }),
  item: fc.oneof(
    { maxDepth: 3 },
    {
      weight: 3,
      arbitrary: kind('route', { name: fc.constantFrom(...NAMES, ':id'), how: fc.constantFrom('handle', 'bind') }),
    },
    {
      weight: 3,
      arbitrary: kind('binding', { which: fc.nat(3), how: fc.constantFrom('use', 'use', 'called', 'route') }),
    },
    kind('guard', { name, how: fc.constantFrom(...Object.keys(GUARDS)) }),
    kind('rewrite', { name }),
    kind('noise', { how: fc.constantFrom(...Object.keys(NOISE)) }),
    {
      weight: 4,
      arbitrary: kind('mount', {
        at: fc.constantFrom('/', '/', '/a', '/b', ['/a', '/b'], /^\/a(?=\/|$)/),
        what: fc.constantFrom('router', 'app', 'services'),
        isCalled: fc.boolean(),
        items: tie('items'),
      }),
    },
  ),
}));

export const layouts = fc.record({ items, isWrapped: fc.boolean(), startsWithBinding: fc.boolean() });

/** Wraps each layer's function as instrumentation does: under another name, with its own `next`, and with its keys copied. */
function wrapLayers(stack: any[]) {
  for (const layer of stack) {
    const inner = layer.handle;
    if (layer.route) wrapLayers(layer.route.stack);
    if (inner.length === 4 || inner.set) continue;
    layer.name = 'e';
    layer.handle = Object.assign((req, res, next) => inner(req, res, (error) => next(error)), inner);
  }
}

/** A route answers with the bindings whose options it has got, and with those that it should have, by the app's tree. */
export function build({ items, isWrapped, startsWithBinding }) {
  const logError = () => undefined;
  // The same four are mounted in many places.
  const bindings = [0, 1, 2, 3].map((which) =>
    binding({ logError, filters: [{ onResult: (value: any) => void value.got.push(which) }] }),
  );
  const stacks: any[][] = [];
  let operations = 0;

  function fill(on, items, outer: number[]) {
    const inForce = [...outer];
    for (const { is, name, how, which, at, what, isCalled, items: inner } of items) {
      const expected = [...new Set(inForce)].sort();
      const answer = ({ id }) => ({ id, expected, got: [] });
      class Item {
        @IsOptional() @IsString() id?: string;
      }
      if (is === 'guard') GUARDS[how](on, name);
      else if (is === 'noise') on.use(NOISE[how]);
      else if (is === 'rewrite')
        on.use((req, _res, next) => ((req.url = req.url.replace(new RegExp(`^/${name}/`), '/')), next()));
      else if (is === 'route' && how === 'handle') on.get(`/${name}`, handle(Item, answer as any));
      else if (is === 'route') on.get(`/${name}`, bind(Item), (req, res) => reply(res, answer(req.dto)));
      else if (is === 'binding' && how === 'route') on.get(['/a', '/b'], bindings[which]);
      else if (is === 'binding') {
        // Called by a function and given another `next` too, it may be taken for a route's, and its options end early.
        on.use(how === 'use' || isWrapped ? bindings[which] : (req, res, next) => bindings[which](req, res, next));
        inForce.push(which);
      } else {
        const child: any = { router: Router, app: express, services: () => services({ logError }) }[what]();
        const within = [...new Set(fill(child, inner, inForce))].sort();
        if (what === 'services') {
          Route('/{id}')(Item);
          child.add(Item, ({ id }) => ({ id, expected: within, got: [] }), { name: `Op${operations++}` });
        }
        on.use(at, isCalled ? (req, res, next) => child(req, res, next) : child);
      }
    }
    stacks.push((on.stack ? on : isExpress4 ? (on._router ?? Router()) : on.router).stack);
    return inForce;
  }

  const app = express();
  fill(app, [...(startsWithBinding ? [{ is: 'binding', how: 'use', which: 0 }] : []), ...items], []);
  if (isWrapped) stacks.forEach(wrapLayers);
  return app;
}
