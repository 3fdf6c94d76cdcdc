import { randomUUID } from 'node:crypto';
import { isContainer, scalarText } from '../../model/scalars/scalar-text';
import { isObject, replaceValues } from '../../runtime/plain-data';
import { mapped } from '../../runtime/promises';
import type { Format, WriteContext } from '../format';

// `JSON.stringify` cannot write a number with more digits than a double has. So a bigint goes through it as a string
// with a mark that no client can know, and the quotes are taken off afterwards.

/** A rich value as the JSON writers take it. */
function plainOf(value: unknown, mark: string, dates: WriteContext['dates']): unknown {
  if (typeof value === 'bigint') return mark + String(value);
  if (value instanceof Date && dates === 'wcf') return `/Date(${value.getTime()})/`;
  if (!isObject(value)) return value;
  if (!isContainer(value)) return scalarText(value);
  replaceValues(value, (item) => plainOf(item, mark, dates));
  return value;
}

const unmarked = (json: string, mark: string): string => json.replace(new RegExp(`"${mark}(-?\\d+)"`, 'g'), '$1');

/** JSON or JSON Lines with each bigint as a number, which is all that System.Text.Json takes for a `long`. */
export function withExactIntegers(format: Format): Format {
  return {
    name: format.name,
    mediaTypes: format.mediaTypes,
    suffixes: format.suffixes,
    rich: true,
    write(value, context) {
      const mark = randomUUID();
      return unmarked(format.write!(plainOf(value, mark, context.dates), context) as string, mark);
    },
    async *writeItems(items, context) {
      const mark = randomUUID();
      const plain = mapped(items, (item) => plainOf(item, mark, context.dates));
      for await (const chunk of format.writeItems!(plain, context)) yield unmarked(chunk as string, mark);
    },
  };
}
