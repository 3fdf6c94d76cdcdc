import { itemTypeOf, type ValueType } from '../../model/shape';
import type { Format, ReadContext } from '../format';
import { bodyOfRows, pathInRows, rowsOf, rowTargetOf } from '../text/rows';
import { writeJson } from './json-format';
import { parseJson } from './parse';

function readLine(line: string, number: number, item: ValueType, context: ReadContext): unknown {
  try {
    return parseJson(line, item, context, 1);
  } catch (error) {
    throw error instanceof SyntaxError ? new SyntaxError(`${error.message} in line ${number}`) : error;
  }
}

const LINE_END = /\r\n?|\n/;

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
    text.split(LINE_END).forEach((line, index) => {
      if (line.trim() === '') return;
      rows.push(readLine(line, index + 1, target.item, context));
      lineNumbers.push(index + 1);
    });
    context.locate((path) => {
      const [row] = pathInRows(path, target);
      return typeof row === 'number' ? `line ${lineNumbers[row]}` : undefined;
    });
    return bodyOfRows(rows, target);
  },
  async *readItems(blocks, context) {
    const item = itemTypeOf(context.type);
    let count = 0;
    for await (const block of blocks) {
      const lines = block.split(LINE_END);
      if (lines.at(-1) === '') lines.pop();
      for (const line of lines) {
        const number = ++count;
        if (line.trim() !== '')
          yield { value: readLine(line, number, item, context), locator: () => ({ locate: () => `line ${number}` }) };
      }
    }
  },
  write: (value, context) =>
    rowsOf(value, context.type)
      .rows.map((row) => `${writeJson(row, context, true)}\n`)
      .join(''),
  async *writeItems(items, context) {
    for await (const item of items) yield `${writeJson(item, context, true)}\n`;
  },
};
