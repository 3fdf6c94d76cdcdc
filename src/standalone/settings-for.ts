import { isObject } from '../model/plain-data';
import { layerOf } from '../options/layer';
import type { Options } from '../options/options';
import { Settings } from '../options/settings';

const MAX_CACHED = 256;

const cache = new Map<string, Settings>();
const ids = new WeakMap<object, number>();
let lastId = 0;

/** A function or an object, such as a converter, counts by its identity. */
function spell(value: unknown): string {
  if (Array.isArray(value)) return `[${value.map(spell).join()}]`;
  if (typeof value !== 'function' && !isObject(value))
    return typeof value === 'string' ? JSON.stringify(value) : String(value);
  if (!ids.has(value)) ids.set(value, ++lastId);
  return `#${ids.get(value)}`;
}

/** The settings for some options. Callers write those anew for each call, and equal ones must not be compiled again. */
export function settingsFor(options: Options, caller: string): Settings {
  const entries = Object.entries(options);
  if (entries.length === 0) return Settings.DEFAULT;
  const key = spell(
    entries.map(([name, value]: [string, unknown]) => [
      name,
      name === 'limits' && isObject(value) ? Object.entries(value) : value,
    ]),
  );
  let settings = cache.get(key);
  if (!settings) {
    if (cache.size >= MAX_CACHED) cache.clear();
    cache.set(key, (settings = Settings.DEFAULT.with(layerOf(options, caller))));
  }
  return settings;
}
