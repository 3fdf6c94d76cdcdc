import type { Format } from './format';
import { writeJson } from './json';
import { parseJson } from './parse-json';
import { bodyOfRows, pathInRows, rowsOf, rowTargetOf } from './rows';

export const jsonLinesFormat: Format = {
  name: 'jsonl',
  mediaTypes: ['application/jsonl', 'application/x-ndjson', 'text/jsonl'],
  suffixes: ['jsonl', 'ndjson'],
  typed: true,
  checksDepth: true,
  canRead: (_, type) => rowTargetOf(type) !== undefined,
  read(text, context) {
    const target = rowTargetOf(context.type)!;
    const rows: unknown[] = [];
    const lineNumbers: number[] = [];
    text.split(/\r\n?|\n/).forEach((line, index) => {
      if (line.trim() === '') return;
      try {
        rows.push(parseJson(line, target.item, context.limits.depth, 1));
        lineNumbers.push(index + 1);
      } catch (error) {
        throw error instanceof SyntaxError ? new SyntaxError(`${error.message} in line ${index + 1}`) : error;
      }
    });
    context.locate((path) => {
      const [row] = pathInRows(path, target);
      return typeof row === 'number' ? `line ${lineNumbers[row]}` : undefined;
    });
    return bodyOfRows(rows, target);
  },
  write: (value, context) =>
    rowsOf(value, context.type)
      .rows.map((row) => `${writeJson(row, context, true)}\n`)
      .join(''),
  async *writeItems(items, context) {
    for await (const item of items) yield `${writeJson(item, context, true)}\n`;
  },
};
