import type { Settings } from '../../options/settings';
import type { Endpoint } from '../../pipeline/plan';
import type { Stop } from './router-stack';
import { tagOf } from './tags';

/** The first route that would bind a request, and the settings that it would be entered with. */
export interface Destination {
  readonly index: number;
  readonly endpoint: Endpoint;
  readonly outer: Settings;
}

/** The place of a running middleware among the stops. It is -1 if another function has wrapped it. */
export const placeOf = (stops: readonly Stop[], middleware: object): number =>
  stops.findLastIndex(({ handlers }) => handlers.includes(middleware));

/** A function that a request would meet, and the settings in force there. */
interface Meeting {
  readonly index: number;
  readonly stop: Stop;
  readonly handler: object;
  /** Set if it would bind the request. */
  readonly endpoint: Endpoint | undefined;
  readonly outer: Settings;
}

/** Follows the second path from a place on. With `method`, routers of operations count too. */
function* meetingsOf(stops: readonly Stop[], from: number, outer: Settings, method?: string): Generator<Meeting> {
  // By depth, so that the options of a router which the path only passes through end with it.
  const levels = [{ depth: -1, settings: outer }];
  for (const [index, stop] of stops.entries()) {
    const { params, handlers, path, route, depth } = stop;
    if (index < from || !params[1]) continue;
    while (levels.at(-1)!.depth > depth) levels.pop();
    let { settings } = levels.at(-1)!;
    for (const handler of handlers) {
      const { layer, endpoint, find } = tagOf(handler) ?? {};
      const found = route ? endpoint : method === undefined ? undefined : find?.(path!, method);
      yield { index, stop, handler, endpoint: found, outer: settings };
      if (layer) settings = settings.with(layer);
    }
    if (!route) levels.push({ depth, settings });
  }
}

export function destinationOf(
  stops: readonly Stop[],
  from: number,
  outer: Settings,
  method?: string,
): Destination | undefined {
  for (const meeting of meetingsOf(stops, from, outer, method)) if (meeting.endpoint) return meeting as Destination;
  return undefined;
}

/**
 * The settings at the app's own handler that may answer the request unbound, inside the router of the middleware
 * `own`. It is `undefined` if a route binds first, or if the request only passes through that router.
 */
export function plainDestinationOf(
  stops: readonly Stop[],
  own: object,
  outer: Settings,
  method: string,
): Settings | undefined {
  const from = placeOf(stops, own);
  const home = stops[from];
  if (!home) return outer;
  const leaves = stops.findIndex(({ depth }, index) => index > from && depth < home.depth);
  const inside = home.route ? stops.slice(0, from + 1) : leaves < 0 ? stops : stops.slice(0, leaves);
  let route: Meeting | undefined;
  let middleware: Meeting | undefined;
  let pluginDepth = Infinity;
  for (const meeting of meetingsOf(inside, from, outer, method)) {
    const { stop, handler, endpoint } = meeting;
    if (stop === home && home.handlers.indexOf(handler) < home.handlers.indexOf(own)) continue;
    if (route && route.stop !== stop) break;
    if (endpoint) return undefined;
    if (stop.depth > pluginDepth) continue;
    pluginDepth = tagOf(handler)?.hasPlugins ? stop.depth : Infinity;
    if (stop.route) route = meeting;
    else if (!tagOf(handler) && !stop.isRouter) middleware = meeting;
  }
  if (route) return route.outer;
  // With no route, a middleware or a mounted app may be what answers. A catch-all further out does not say otherwise.
  const passesThrough = stops.slice(inside.length).some((stop) => stop.route && !stop.endsInWildcard());
  return passesThrough ? undefined : middleware?.outer;
}
