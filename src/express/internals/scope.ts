import type { NextFunction, Request } from 'express';
import { NO_OPTIONS, type Layer } from '../../options/layer';
import { Settings } from '../../options/settings';
import { isInRoute, isOutermost } from './router-stack';

interface Frame {
  /** The `next` of the router that the request is in. */
  readonly next: NextFunction | undefined;
  settings: Settings;
}

/** Knows which options hold where a request now is. A router's end with that router, and a route's with that route. */
export class Trail {
  private outermost = Settings.DEFAULT;
  /** The routers that the request is in, from the first one that has options. */
  private frames: Frame[] | undefined;
  private route: { readonly route: unknown; readonly layers: Layer[] } | undefined;

  constructor(private readonly req: Request) {}

  get settings(): Settings {
    const settings = this.frames?.at(-1)?.settings ?? this.outermost;
    const { route } = this;
    return route && route.route === this.req.route
      ? route.layers.reduce((outer, layer) => outer.with(layer), settings)
      : settings;
  }

  /** Adds the options of a middleware that is running. */
  enter(layer: Layer, middleware: object): void {
    if (layer === NO_OPTIONS) return;
    const { req } = this;
    if (isInRoute(req, middleware)) {
      const layers = this.route && this.route.route === req.route ? this.route.layers : [];
      this.route = { route: req.route, layers: [...layers, layer] };
    } else if (!this.frames && isOutermost(req, middleware)) {
      this.outermost = this.outermost.with(layer);
    } else {
      const frame = (this.frames ?? this.watchRouters()).at(-1)!;
      frame.settings = frame.settings.with(layer);
    }
  }

  /**
   * Express has no event for leaving a router, but it keeps `req.next` in step. On the way in, a router reads that and
   * then sets its own. On the way out, it only sets the old one again.
   */
  private watchRouters(): Frame[] {
    const { req } = this;
    let current = req.next;
    let wasRead = false;
    const frames: Frame[] = (this.frames = [{ next: current, settings: this.outermost }]);
    Object.defineProperty(req, 'next', {
      configurable: true,
      enumerable: true,
      get: () => ((wasRead = true), current),
      set: (next: NextFunction | undefined) => {
        const known = frames.findIndex((frame) => frame.next === next);
        if (known >= 0) frames.length = known + 1;
        else if (wasRead) frames.push({ next, settings: frames.at(-1)!.settings });
        else frames.splice(0, Infinity, { next, settings: this.outermost });
        [current, wasRead] = [next, false];
      },
    });
    return frames;
  }
}
