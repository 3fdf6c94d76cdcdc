import type { IncomingMessage } from 'node:http';
import { parsePairs, type Pair } from '../formats/form/pairs';

/** The query string, whatever Express's own parser is set to. */
function queryText({ url = '' }: IncomingMessage): string {
  const start = url.indexOf('?');
  if (start < 0) return '';
  const end = url.indexOf('#', start);
  return url.slice(start + 1, end < 0 ? undefined : end);
}

export const queryPairs = (req: IncomingMessage, limit: number): Pair[] => parsePairs(queryText(req), limit);

/** The first value of one key, in any letter case. It never throws, so an error can be negotiated with it too. */
export function queryValue(req: IncomingMessage, key: string): string | undefined {
  const text = queryText(req);
  if (text === '' || !text.toLowerCase().includes(key)) return undefined;
  for (const [name, value] of new URLSearchParams(text)) if (name.toLowerCase() === key && value !== '') return value;
  return undefined;
}
