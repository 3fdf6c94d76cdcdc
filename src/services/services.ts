import { Router } from 'express';
import { mountMovable, Tag } from '../express/internals/router-stack';
import { ALL_JOBS, errorHandler, middlewareOf } from '../express/middleware';
import { annotationsOf } from '../model/annotations';
import type { DtoClass } from '../model/shape';
import { layerOf } from '../options/layer';
import type { Options, Plugin } from '../options/options';
import { Settings } from '../options/settings';
import type { AnyHandler, Handler } from '../pipeline/handler';
import { NO_PATH } from '../routing/route-template';
import { warn } from '../runtime/diagnostics';
import { isPlainObject } from '../runtime/plain-data';
import { Catalogue } from './catalogue';
import { Dispatcher, leaveIfMisspelt } from './dispatch';
import { ServiceOperation } from './operation';
import type { OperationOptions, ServiceHost, ServicePlugin } from './plugin';

/** The options of a router of operations. */
export interface ServicesOptions extends Options {
  /** Here a plugin may add routes too. */
  plugins?: readonly ServicePlugin[];
}

/** A handler for each verb. `any` takes the verbs that have none. */
export type VerbHandlers<T extends object> = Partial<
  Record<'get' | 'post' | 'put' | 'patch' | 'delete' | 'any', Handler<T>>
>;

/** An Express router that serves DTOs at their `@Route`s. What is mounted on it before the last `add` runs before all. */
export interface Services extends Router {
  /** Serves a DTO. A clash of routes or names, or a variable that fills no property, throws. */
  add<T extends object>(type: DtoClass<T>, handler: Handler<T> | VerbHandlers<T>, options?: OperationOptions): this;
}

const hasSetup = (plugin: unknown): plugin is ServicePlugin & Required<Pick<ServicePlugin, 'setup'>> =>
  typeof (plugin as ServicePlugin | null)?.setup === 'function';

function optionsOfPlugin(plugin: ServicePlugin): Plugin {
  const options = { ...plugin };
  delete options.setup;
  delete options.servesOperations;
  return options;
}

function handlersOf(handler: unknown, options: OperationOptions): [AnyHandler, OperationOptions][] {
  const entries = isPlainObject(handler) ? Object.entries(handler).filter(([, one]) => one !== undefined) : [];
  if (entries.length === 0) return [[handler as AnyHandler, options]];
  if (options.verbs) throw new TypeError('add() takes the verbs option or a handler for each verb, not both');
  return entries.map(([verbs, one]) => [one as AnyHandler, { ...options, verbs }]);
}

/**
 * Makes a router of operations, with the binding chain and the error handler in it. It can be mounted anywhere.
 *
 * @example
 * const api = services({ plugins: [openApi({ title: 'Shop', version: '1' })] });
 * api.add(PlaceOrder, (order) => shop.place(order), { use: [requireLogin] });
 * app.use('/v2', api);
 */
export function services(options: ServicesOptions = {}): Services {
  const given = options.plugins;
  const withSetup = Array.isArray(given) ? given.filter(hasSetup) : [];
  const plugins = withSetup.length > 0 ? given!.map(optionsOfPlugin) : given;
  const layer = layerOf(plugins ? { ...options, plugins } : options, 'services()');
  const settings = Settings.DEFAULT.with(layer);
  const catalogue = new Catalogue(settings);

  const router = Router({ mergeParams: true });
  const pluginRouter = new Tag({ hasPlugins: true }).on<Router>(Router({ mergeParams: true }).use(leaveIfMisspelt));
  const dispatcher = new Dispatcher(catalogue);
  router.use(middlewareOf('binding', layer, ALL_JOBS));
  const moveOperations = mountMovable(router, ...(withSetup.length > 0 ? [pluginRouter] : []), dispatcher.middleware);
  const moveErrorHandler = mountMovable(router, errorHandler());
  const host: ServiceHost = {
    operations: catalogue.operations,
    find: (name) => catalogue.find(name),
    routesOf: (req) => dispatcher.resolve(req).matches.map(({ route }) => route),
    router: pluginRouter,
  };
  for (const plugin of withSetup) plugin.setup(host);
  pluginRouter.use(NO_PATH, leaveIfMisspelt);

  // The error handler stays last, whatever is mounted on the router.
  for (const method of ['use', 'route'] as const) {
    const original = Reflect.get(router, method) as (...args: unknown[]) => unknown;
    Reflect.set(router, method, (...args: unknown[]) => {
      const result = original.apply(router, args);
      moveErrorHandler();
      return result;
    });
  }

  const add = (type: DtoClass, handler: unknown, own: OperationOptions = {}): Router => {
    for (const [one, oneOptions] of handlersOf(handler, own)) {
      const operation = new ServiceOperation(type, one, oneOptions, { settings, dispatcher });
      const hasRoutes = annotationsOf(type).routes.length > 0;
      if (operation.routes.length === 0) {
        const verbs = hasRoutes ? ` for ${operation.verbs.join(', ')}` : '';
        const message = `${operation.name} has no @Route${verbs}, so no request could reach that handler.`;
        if (hasRoutes || withSetup.length === 0) throw new TypeError(message);
        if (withSetup.every(({ servesOperations }) => servesOperations === false)) {
          warn(catalogue, `${message} Give it one, or add a plugin such as serviceStack() or soap().`);
        }
      }
      catalogue.add(operation);
    }
    moveOperations();
    moveErrorHandler();
    return router;
  };
  return Object.assign(router, { add }) as Services;
}
