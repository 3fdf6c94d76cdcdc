import type { DateSpelling } from '../model/scalars/date-spelling';
import { literalPattern, type Schema } from './json-schema';

/** The values of each numeric part: those below ten without their zero, and the others. */
const RANGES: Partial<Record<string, readonly [string, string]>> = {
  month: ['[1-9]', '1[0-2]'],
  day: ['[1-9]', '[12][0-9]|3[01]'],
  hour: ['[0-9]', '1[0-9]|2[0-3]'],
  minute: ['[0-9]', '[1-5][0-9]'],
  second: ['[0-9]', '[1-5][0-9]'],
};

/** Its day cannot be taken for its month. */
const EXAMPLE = new Date('2025-01-31T15:04:05.678Z');

function patternOf({ pieces }: DateSpelling): string {
  const hasHalf = pieces.some((piece) => typeof piece !== 'string' && piece.part === 'half');
  const syntax = pieces.map((piece) => {
    if (typeof piece === 'string') return literalPattern(piece);
    const range = piece.syntax.startsWith('\\d') && RANGES[hasHalf && piece.part === 'hour' ? 'month' : piece.part];
    if (!range) return `(?:${piece.syntax.replaceAll('\\d', '[0-9]')})`;
    return `(?:0${piece.syntax.endsWith('?') ? '?' : ''}${range[0]}|${range[1]})`;
  });
  return `^${syntax.join('')}$`;
}

/** The schema of a date with `@DateFormat`. No validator knows such a `format`. */
export function dateSchemaOf(spelling: DateSpelling): Schema {
  const { unit, pattern } = spelling;
  const examples = [spelling.write(EXAMPLE)];
  if (unit) return { type: 'integer', description: `${unit === 1 ? 'Milliseconds' : 'Seconds'} since 1970.`, examples };
  return { type: 'string', pattern: patternOf(spelling), description: `A date, written as \`${pattern}\`.`, examples };
}
