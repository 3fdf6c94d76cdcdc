import { IncomingMessage } from 'node:http';
import { Socket } from 'node:net';
import { parse as parseContentType } from 'content-type';
import { stackFor, type FormatStack } from '../formats/registry';
import { layerOf } from '../options/layer';
import type { Options } from '../options/options';
import { Settings } from '../options/settings';
import { isObject } from '../runtime/plain-data';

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

/** The format that a name or a Content-Type stands for. `stack` is `undefined` if none of these does. */
export function formatNamed(
  label: string,
  stacks: readonly FormatStack[],
  find: (mediaType: string) => FormatStack | undefined = (mediaType) => stackFor(mediaType, stacks),
): { stack: FormatStack | undefined; mediaType: string; parameters: Readonly<Record<string, string>> } {
  if (typeof label !== 'string') throw new TypeError('"format" must be the name of a format, or a Content-Type.');
  if (label.includes('/')) {
    const { type, parameters } = parseContentType(label);
    return { stack: find(type), mediaType: type, parameters };
  }
  const stack = stacks.find((one) => one.isCalled(label));
  return { stack, mediaType: stack?.mediaTypes[0] ?? label, parameters: {} };
}

/** A format may look at its request. This one has no URL and no headers, and its socket is never connected. */
export const blankRequest = (): IncomingMessage => new IncomingMessage(new Socket());
