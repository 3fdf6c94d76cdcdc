import type { Format, WriteContext } from '../format';
import { finishJson, parseUnchecked } from './parse';

/** The settings of Express's `res.json()`. */
interface JsonSettings {
  'json replacer'?: Parameters<typeof JSON.stringify>[1];
  'json spaces'?: string | number;
  'json escape'?: boolean;
}

export const jsonSettingsOf = (response: object): JsonSettings | undefined =>
  (response as { app?: { settings?: JsonSettings } }).app?.settings;

const escapeMarkup = (char: string): string => `\\u00${char.charCodeAt(0).toString(16)}`;

/** Writes JSON as the app has set up `res.json()`. `isLine` keeps it on one line. */
export function writeJson(value: unknown, context: Pick<WriteContext, 'dates' | 'response'>, isLine = false): string {
  const settings = jsonSettingsOf(context.response);
  const spaces = isLine ? undefined : settings?.['json spaces'];
  let text = JSON.stringify(value ?? null, settings?.['json replacer'], spaces) ?? 'null';
  if (settings?.['json escape']) text = text.replace(/[<>&]/g, escapeMarkup);
  // WCF's clients know a date by its escaped slashes. To any other parser they are plain slashes.
  return context.dates === 'wcf' ? text.replace(/"\/Date\((-?\d+)\)\/"/g, '"\\/Date($1)\\/"') : text;
}

export const jsonFormat: Format = {
  name: 'json',
  mediaTypes: ['application/json'],
  aliases: ['text/json', 'text/x-json', 'application/x-json', 'application/csp-report'],
  typed: true,
  checksDepth: true,
  read(text, context) {
    const value = parseUnchecked(text);
    return context.checkLater(value, () => finishJson(value, text, context.type, context));
  },
  write: writeJson,
  async *writeItems(items, context) {
    let before = '[';
    for await (const item of items) {
      yield before + writeJson(item, context);
      before = ',';
    }
    yield before === '[' ? '[]' : ']';
  },
};
