import type { RequestHandler } from 'express';
import { handlersOf, matchOf, type StackLayer, type StackRouter } from '../internals/router-stack';

/** True for a wildcard or an unnamed group of a regular expression. Most middleware that has one never reads it. */
const isUnnamed = ([key, value]: [string, unknown]): boolean => Array.isArray(value) || /^\d+$/.test(key);

/** Finds out whether anything that has had its turn would have acted otherwise on the path without its suffix. */
export class GuardCheck {
  /** The layers that would have. */
  readonly misled: StackLayer[] = [];

  constructor(readonly suffix: string) {}

  /** Takes note of a layer that is asked about a path. It gives what Express should run in its place. */
  observe(layer: StackLayer, router: StackRouter, path: string, method: string): StackLayer {
    if (!path.endsWith(`.${this.suffix}`) || handlersOf(layer, method).length === 0) return layer;
    const stripped = matchOf(layer, path.slice(0, -this.suffix.length - 1));
    if (!stripped) return layer;
    const whole = matchOf(layer, path);
    const differing = Object.entries(stripped.params).filter(
      ([key, value]) => String(whole?.params[key]) !== String(value),
    );
    if (whole && differing.length === 0) return layer;
    const goesUnread = (param: [string, unknown]): boolean =>
      isUnnamed(param) && param[0] in whole!.params && !(param[0] in (router.params ?? {}));
    if (whole && differing.every(goesUnread)) return this.watchingReads(layer);
    this.misled.push(layer);
    return layer;
  }

  /** A stand-in for one request, under which the layer counts as misled only if it reads its wildcard. */
  private watchingReads(layer: StackLayer): StackLayer {
    const handle: RequestHandler = (req, res, next) => {
      for (const [key, given] of Object.entries(req.params).filter(isUnnamed)) {
        let value = given;
        Object.defineProperty(req.params, key, {
          get: () => (this.misled.push(layer), value),
          set: (changed: typeof value) => (value = changed),
        });
      }
      return layer.handle(req, res, next);
    };
    return Object.create(layer, { handle: { value: handle } }) as StackLayer;
  }
}
