import { itemTypeOf, type ValueType } from '../../model/shape';
import type { Format, ReadContext, ReadItem } from '../format';
import { batchOf, bodyOfRows, endOfLine, pathInRows, PIECE, rowsOf, rowTargetOf } from '../text/rows';
import { writeJson } from './json-format';
import { parseJson } from './parse';

const ONE_A_LINE = 'Each line must be one whole JSON value. A JSON list is sent as application/json';

function readLine(line: string, number: number, item: ValueType, context: ReadContext): unknown {
  try {
    return parseJson(line, item, context, 1);
  } catch (error) {
    if (!(error instanceof SyntaxError)) throw error;
    throw new SyntaxError(`${error.message} in line ${number}. ${ONE_A_LINE}`, { cause: error });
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
    const readLines = (text: string, items: ReadItem[]): void => {
      const lines = text.split(LINE_END);
      if (lines.at(-1) === '') lines.pop();
      for (const line of lines) {
        const number = ++count;
        if (line.trim() === '') continue;
        items.push({
          value: readLine(line, number, item, context),
          locator: () => ({ locate: () => `line ${number}` }),
        });
      }
    };
    for await (const block of blocks) {
      for (let start = 0; start < block.length;) {
        const piece = block.slice(start, (start = endOfLine(block, start + PIECE)));
        yield* batchOf((items) => readLines(piece, items));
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
