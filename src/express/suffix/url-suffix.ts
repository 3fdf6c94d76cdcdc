import { classOfType } from '../../formats/registry';
import { couldBeSuffix } from '../../options/layer';
import type { Plan } from '../../pipeline/plan';

/** A URL's path with and without its suffix. */
export interface Split {
  readonly whole: string;
  readonly stripped: string;
  readonly suffix: string;
  /** The URL without the suffix. */
  readonly url: string;
}

const pathEnd = (url: string): number => url.search(/[?#]|$/);

/** The path of `req.url`, which a proxy's request has in absolute form. */
export const pathOf = (url: string): string => url.slice(0, pathEnd(url)).replace(/^\w+:\/\/[^/]*/, '') || '/';

export function splitSuffix(url: string): Split | undefined {
  if (!url.includes('.')) return undefined;
  const whole = pathOf(url);
  const dot = whole.lastIndexOf('.');
  const suffix = whole.slice(dot + 1);
  if (dot < 0 || whole[dot - 1] === '/' || !couldBeSuffix(suffix)) return undefined;
  const end = pathEnd(url);
  return { whole, stripped: whole.slice(0, dot), suffix, url: url.slice(0, end - suffix.length - 1) + url.slice(end) };
}

export const withSuffix = (url: string, suffix: string): string =>
  `${url.slice(0, pathEnd(url))}.${suffix}${url.slice(pathEnd(url))}`;

/** Whether a route takes suffixes, and can answer in this one's format. */
export function offersSuffix({ settings, responseType }: Plan, suffix: string): boolean {
  const stack = settings.options.extensions === false ? undefined : settings.offer.bySuffix(suffix);
  const declared = responseType && classOfType(responseType);
  return stack !== undefined && (!declared || stack.writersFor(declared, responseType).length > 0);
}

/** A raw upload's last variable is likely a file's name, so it keeps its ending unless `extensions` says otherwise. */
export const keepsEnding = ({ bodyType, settings }: Plan): boolean =>
  bodyType.kind === 'stream' && settings.options.extensions !== true;
