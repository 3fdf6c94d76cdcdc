// Express does not tell a middleware which router it is mounted on. So once an app has `unknown: 'keep'`, the routers
// that gain a layer are noted, and the start-up checks look in them for the routes that it covers.
import { Router } from 'express';
import type { Layer } from '../../options/layer';
import { noteKeeper } from '../../pipeline/start-up';
import { routerOf, sharedPartOf, tagOf, type StackRouter } from './router-stack';
import { routerOfMountedApp } from './trail';

let routers: WeakRef<StackRouter>[] | undefined;

function watchMounts(): void {
  if (routers) return;
  routers = [];
  const seen = new WeakSet<object>();
  const shared = sharedPartOf(Router())!;
  for (const name of ['use', 'route']) {
    const original = Reflect.get(shared, name) as (...args: unknown[]) => unknown;
    Reflect.set(shared, name, function (this: StackRouter, ...args: unknown[]) {
      if (!seen.has(this)) routers!.push(new WeakRef((seen.add(this), this)));
      return original.apply(this, args);
    });
  }
}

const keepsUnknown = (layer: Layer | undefined): boolean => layer?.some(({ unknown }) => unknown === 'keep') ?? false;

function keptEndpoints(): Set<object> {
  const found = new Set<object>();
  const covered = new Set<StackRouter>();
  const visit = (router: StackRouter, isCovered: boolean): void => {
    if (isCovered && covered.size === covered.add(router).size) return;
    for (const layer of router.stack) {
      const tags = (layer.route?.stack ?? [layer]).flatMap(({ handle }) => tagOf(handle) ?? []);
      const keeps = tags.some((tag) => keepsUnknown(tag.layer));
      isCovered ||= keeps && !layer.route;
      if (!isCovered && !keeps) continue;
      for (const endpoint of tags.flatMap((tag) => tag.endpoint ?? tag.operations?.endpoints() ?? []))
        found.add(endpoint);
      const inner = layer.route ? undefined : (routerOf(layer.handle) ?? routerOfMountedApp(layer, router));
      if (inner) visit(inner, true);
    }
  };
  routers = routers!.filter((router) => router.deref());
  for (const router of routers) visit(router.deref()!, false);
  return found;
}

/** Tells the start-up checks of a middleware with `unknown: 'keep'`. Call the result at its first request. */
export function noteIfKeeper(layer: Layer): (() => void) | undefined {
  if (!keepsUnknown(layer)) return undefined;
  watchMounts();
  return noteKeeper(keptEndpoints);
}
