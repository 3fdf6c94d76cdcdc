import { IncomingMessage } from 'node:http';
import { Socket } from 'node:net';
import { parse as parseContentType } from 'content-type';
import { stackFor, type FormatStack } from '../formats/registry';
import { layerOf } from '../options/layer';
import type { Options } from '../options/options';
import { Settings } from '../options/settings';
import { isObject } from '../runtime/plain-data';

const MAX_CACHED = 256;
const [START, END] = [Symbol('start of list'), Symbol('end of list')];

/** A tree of the options that have been seen, with a step for each name and each value. */
class Known {
  settings: Settings | undefined;
  private readonly next = new Map<unknown, Known>();

  /** A function or an object, such as a converter, counts by its identity, and a list by its items. */
  after(value: unknown): Known {
    if (Array.isArray(value)) return value.reduce<Known>((at, item) => at.after(item), this.after(START)).after(END);
    return this.next.get(value) ?? this.next.set(value, new Known()).get(value)!;
  }
}

let root = new Known();
let count = 0;

/** These are for one call, and no settings. */
const isOwn = (name: string): boolean => name === 'format' || name === 'request';

/** The settings for some options. Callers write those anew for each call, and equal ones must not be compiled again. */
export function settingsFor(options: Options, caller: string): Settings {
  if (count >= MAX_CACHED) [root, count] = [new Known(), 0];
  let known = root;
  for (const name of Object.keys(options)) {
    const value: unknown = options[name as keyof Options];
    if (!isOwn(name))
      known = known.after(name).after(name === 'limits' && isObject(value) ? Object.entries(value) : value);
  }
  if (known === root) return Settings.DEFAULT;
  if (known.settings) return known.settings;
  count++;
  const own = Object.fromEntries(Object.entries(options).filter(([name]) => !isOwn(name)));
  return (known.settings = Settings.DEFAULT.with(layerOf(own, caller)));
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
