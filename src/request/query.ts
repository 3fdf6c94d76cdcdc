import type { IncomingMessage } from 'node:http';
import { cluesIn, legacyCharsetOf } from '../formats/form/form-charset';
import { bytesOfEscapes, parsePairs, type Pair } from '../formats/form/pairs';
import { isCharset } from '../formats/text/charset';

/** The query string, whatever Express's own parser is set to. */
function queryText({ url = '' }: IncomingMessage): string {
  const start = url.indexOf('?');
  if (start < 0) return '';
  const end = url.indexOf('#', start);
  return url.slice(start + 1, end < 0 ? undefined : end);
}

/** A query is UTF-8 if it can be. If not, a form on an old page has sent it, and its charset is found as a form's is. */
export function queryPairs(req: IncomingMessage, limit: number, charset?: string): Pair[] {
  const text = queryText(req);
  const pairs = parsePairs(text, limit);
  if (pairs.every((pair) => typeof pair[1] === 'string')) return pairs;
  const legacy = legacyCharsetOf(cluesIn(text, charset), () => bytesOfEscapes(text));
  if (legacy === undefined || !isCharset(legacy)) return pairs;
  return parsePairs(text, limit, legacy).map((pair, index) =>
    typeof pairs[index]![1] === 'string' ? pairs[index]! : pair,
  );
}

/** The first value of one key, in any letter case. It never throws, so an error can be negotiated with it too. */
export function queryValue(req: IncomingMessage, key: string): string | undefined {
  const text = queryText(req);
  if (text === '' || !text.toLowerCase().includes(key)) return undefined;
  for (const [name, value] of new URLSearchParams(text)) if (name.toLowerCase() === key && value !== '') return value;
  return undefined;
}
