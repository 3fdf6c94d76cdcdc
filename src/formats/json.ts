import type { Format, WriteContext } from './format';
import { parseJson } from './parse-json';

/** WCF's clients know a date by its escaped slashes. To any other parser they are plain slashes. */
export function writeJson(value: unknown, { dates }: Pick<WriteContext, 'dates'>): string {
  const text = JSON.stringify(value ?? null);
  return dates === 'wcf' ? text.replace(/"\/Date\((-?\d+)\)\/"/g, '"\\/Date($1)\\/"') : text;
}

export const jsonFormat: Format = {
  name: 'json',
  mediaTypes: ['application/json'],
  typed: true,
  checksDepth: true,
  read: (text, { type, limits }) => parseJson(text, type, limits.depth),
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
