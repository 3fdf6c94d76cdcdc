import type { Endpoint } from './endpoint';
import type { Stop } from './router-stack';
import type { Settings } from './settings';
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

/** Follows the second path from a place on. With `method`, routers of operations count too. */
export function destinationOf(
  stops: readonly Stop[],
  from: number,
  outer: Settings,
  method?: string,
): Destination | undefined {
  // By depth, so that the options of a router which the path only passes through end with it.
  const levels = [{ depth: -1, settings: outer }];
  for (const [index, { params, handlers, path, route, depth }] of stops.entries()) {
    if (index < from || !params[1]) continue;
    while (levels.at(-1)!.depth > depth) levels.pop();
    let { settings } = levels.at(-1)!;
    for (const { layer, endpoint, find } of handlers.map((handler) => tagOf(handler) ?? {})) {
      const found = route ? endpoint : method === undefined ? undefined : find?.(path!, method);
      if (found) return { index, endpoint: found, outer: settings };
      if (layer) settings = settings.with(layer);
    }
    if (!route) levels.push({ depth, settings });
  }
  return undefined;
}
