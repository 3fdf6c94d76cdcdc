import type { Request } from 'express';
import { exchangeOf } from '../express/internals/attach';
import { templatesOf, templatesOfLayer } from '../express/internals/route-paths';
import {
  handlersOf,
  isPathless,
  matchOf,
  routerOf,
  tagOf,
  takesEveryVerb,
  type StackLayer,
  type StackRouter,
  type Tag,
} from '../express/internals/router-stack';
import { routerOfMountedApp, watchRouters } from '../express/internals/trail';
import type { Layer } from '../options/layer';
import type { OperationDocs } from '../options/options';
import { Settings } from '../options/settings';
import type { Endpoint } from '../pipeline/plan';
import { parseTemplate } from '../routing/route-template';
import { Dispatcher } from './dispatch';
import { descriptionOf } from './operation';
import type { Operation, OperationDescription } from './plugin';

/** An operation of a `services()` router, or a route with `bind` or `handle`. Its routes are its full paths in the app. */
export type AppOperation = Omit<Operation, 'serve'>;

/** An operation, and what only its place in the app can tell. */
export interface ListedOperation extends AppOperation {
  /** The variables of mount paths that do not reach it, for want of `mergeParams`. */
  readonly unseenVariables?: readonly string[];
  /** The DTOs that its route binds before its own. */
  readonly earlier?: readonly OperationDescription[];
}

/** A router on the way to a route. */
interface Level {
  readonly router: StackRouter;
  /** The template of its full mount path, if that can be read. */
  readonly prefix: string | undefined;
  /** Its middleware so far that sets options. */
  readonly setters: readonly StackLayer[];
}

const VERBS = ['GET', 'POST', 'PUT', 'PATCH', 'DELETE', 'HEAD', 'OPTIONS'];
const VARIABLE = /\{([^{}*]+)\*?\}/g;

const namesIn = (template: string): string[] => Array.from(template.matchAll(VARIABLE), ([, name]) => name!);
const joined = (prefix: string, path: string): string => `${prefix}/${path}`.replace(/\/+/g, '/').replace(/\/$/, '');
const sampleOf = (template: string): string => template.replace(VARIABLE, '1') || '/';

/** Finds the operations under an app or a router. */
class Walk {
  readonly found: ListedOperation[] = [];
  /** The names of the DTOs that cannot be listed, by the reason. */
  readonly omitted = new Map<string, Set<string>>();
  readonly seen = new Set<StackRouter>();

  constructor(
    private readonly outer: Settings,
    private readonly mounts: ReadonlyMap<StackRouter, string[]>,
  ) {}

  enter(router: StackRouter, prefix: string | undefined, around: readonly Level[]): Level {
    const setters: StackLayer[] = [];
    const level = { router, prefix, setters };
    const levels = [...around, level];
    this.seen.add(router);
    for (const layer of around.some((one) => one.router === router) ? [] : router.stack) {
      const { layer: options, operations } = tagOf(layer.handle) ?? {};
      if (layer.route) this.addRoute(layer, levels);
      else if (options) setters.push(layer);
      else if (operations instanceof Dispatcher) {
        for (const operation of operations.catalogue.operations) {
          for (const { path, verbs } of operation.routes)
            this.add(operation, [{ endpoint: operation.endpoint, before: [] }], [path], verbs, levels);
        }
      } else {
        const inner = routerOf(layer.handle) ?? routerOfMountedApp(layer, router);
        const own = prefix === undefined ? undefined : templatesOfLayer(layer)?.map((path) => joined(prefix, path));
        for (const path of inner ? (this.mounts.get(inner) ?? own ?? [undefined]) : [])
          this.enter(inner!, path, levels);
      }
    }
    return level;
  }

  private addRoute(layer: StackLayer, levels: readonly Level[]): void {
    const route = layer.route!;
    const tagsFor = (verb: string): Tag[] => handlersOf(layer, verb).flatMap((handler) => tagOf(handler) ?? []);
    const lastOf = (verb: string): Tag | undefined => tagsFor(verb).findLast(({ endpoint }) => endpoint);
    const isForAll = takesEveryVerb(route);
    const verbs = VERBS.filter((verb, index) => index < 5 || (!isForAll && route.methods[verb.toLowerCase()]));
    const isUniform = isForAll && verbs.every((verb) => lastOf(verb) === lastOf('GET'));
    for (const verb of isUniform ? ['GET'] : verbs) {
      const tags = tagsFor(verb);
      const steps = tags.flatMap(({ endpoint }, index) =>
        endpoint ? { endpoint, before: tags.slice(0, index).flatMap(({ layer }) => (layer ? [layer] : [])) } : [],
      );
      if (steps.length === 0) continue;
      const { type } = steps.at(-1)!.endpoint;
      const docs = Object.assign({}, ...tags.map((tag) => tag.docs)) as OperationDocs;
      this.add(
        { name: type.name, type, verbs: [], docs },
        steps,
        templatesOfLayer(layer),
        isUniform ? [] : [verb],
        levels,
      );
    }
  }

  private add(
    { name, type, verbs: ownVerbs, docs }: Pick<Operation, 'name' | 'type' | 'verbs' | 'docs'>,
    steps: readonly { endpoint: Endpoint; before: readonly Layer[] }[],
    paths: readonly string[] | undefined,
    verbs: readonly string[],
    levels: readonly Level[],
  ): void {
    const { prefix } = levels.at(-1)!;
    if (prefix === undefined)
      return this.omit(
        name,
        "a mount path above cannot be read. Give that router's full path in the mounts option, as in { '/tasks': tasks }",
      );
    for (const own of paths ?? [undefined]) {
      const place = own === undefined ? undefined : placeOf(joined(prefix, own), levels);
      if (!place)
        return this.omit(name, 'OpenAPI cannot spell the path. Use a path with :variables, and no regular expression');
      const settings = this.settingsAt(joined(prefix, own!), levels);
      const descriptions = steps.map(({ endpoint, before }) =>
        descriptionOf(endpoint.planFor(before.reduce((outer, layer) => outer.with(layer), settings))),
      );
      const routes = [{ path: place.path, verbs }];
      const describe = (): OperationDescription => descriptions.at(-1)!;
      this.found.push({
        name,
        type,
        verbs: ownVerbs,
        routes,
        docs,
        describe,
        unseenVariables: place.unseen,
        earlier: descriptions.slice(0, -1),
      });
    }
  }

  /** Middleware counts if a request for the path would pass it. */
  private settingsAt(path: string, levels: readonly Level[]): Settings {
    const passed = levels.flatMap(({ prefix, setters }) =>
      setters.filter((layer) =>
        prefix === undefined ? isPathless(layer) : matchOf(layer, sampleOf(path.slice(prefix.length))),
      ),
    );
    return passed.reduce((settings, { handle }) => settings.with(tagOf(handle)!.layer!), this.outer);
  }

  private omit(name: string, cause: string): void {
    this.omitted.set(cause, (this.omitted.get(cause) ?? new Set<string>()).add(name));
  }
}

/** Gives a variable that an inner one hides another name, and finds those that do not reach the innermost router. */
function placeOf(template: string, levels: readonly Level[]): { path: string; unseen: string[] } | undefined {
  const names = namesIn(template);
  const closed = levels.findLast(({ router }, index) => index > 0 && !router.mergeParams);
  const unseen: string[] = [];
  let index = -1;
  const path = template.replace(VARIABLE, (variable, name: string) => {
    const isHidden = names.slice(++index + 1).some((later) => later.toLowerCase() === name.toLowerCase());
    const free = isHidden ? `${name}${index + 1}` : name;
    if (isHidden || index < namesIn(closed?.prefix ?? '').length) unseen.push(free);
    return variable.replace(name, free);
  });
  try {
    return parseTemplate(path) && { path: path || '/', unseen };
  } catch {
    return undefined;
  }
}

/** What an app has now. `mountPath` is known if the request came through that app. */
export interface AppListing {
  readonly operations: readonly ListedOperation[];
  /** A sentence for each reason why some could not be listed. */
  readonly warnings: readonly string[];
  readonly mountPath: string | undefined;
}

export const isAppOrRouter = (value: unknown): boolean => typeof value === 'function' && 'handle' in value;

/** Prepares for requests that tell where a listed router is mounted. */
export const prepareListing = (): void => watchRouters();

/** Lists the operations under an app or a router. `mounts` has routers by their full paths. */
export function listOperations(
  app: object,
  mounts: Readonly<Record<string, object | readonly object[]>>,
  req?: Request,
): AppListing {
  const root = routerOf(app) ?? { stack: [] };
  const given = new Map<StackRouter, string[]>();
  for (const [path, holders] of Object.entries(mounts)) {
    const templates = templatesOf(path.replace(/\{(\w+)\}/g, ':$1'), false)!.map((one) => joined('', one));
    for (const router of [holders].flat().flatMap((holder: object) => routerOf(holder) ?? []))
      given.set(router, [...(given.get(router) ?? []), ...templates]);
  }
  const visit = req && exchangeOf(req).scope.visitTo(root);
  const walk = new Walk(visit?.inherited ?? Settings.DEFAULT, given);
  const top = walk.enter(root, '', []);
  // A router that a function calls is in no stack.
  for (const [router, paths] of given)
    if (!walk.seen.has(router)) for (const path of paths) walk.enter(router, path, [top]);
  const warnings = [...walk.omitted].map(
    ([cause, names]) => `openApiDocs() leaves out ${[...names].join(', ')}: ${cause}.`,
  );
  return { operations: walk.found, warnings, mountPath: visit?.baseUrl };
}
