import { locatorBy, type Locator } from '../../input/read-marks';
import { itemTypeOf, type ValueType } from '../../model/shape';
import type { Format, ReadContext, ReadItem } from '../format';
import { batchOf, bodyOfRows, endOfLine, pathInRows, PIECE, rowsOf, rowTargetOf } from '../text/rows';
import { writeJson } from './json-format';
import { parseJson } from './parse';

const ONE_A_LINE = 'Each line must be one whole row in JSON. A JSON list of rows is sent as application/json';

function readLine(line: string, number: number, item: ValueType, context: ReadContext): unknown {
  try {
    // Files that were joined have each one's byte-order mark.
    return parseJson(line.startsWith('\uFEFF') ? line.slice(1) : line, item, context, 1);
  } catch (error) {
    if (!(error instanceof SyntaxError)) throw error;
    const [problem, ...advice] = error.message.split('. ');
    const isPart = /^[[\]]|[[{,]$/.test(line.trim());
    throw new SyntaxError([`${problem} in line ${number}`, ...(isPart ? [ONE_A_LINE] : advice)].join('. '), {
      cause: error,
    });
  }
}

/** A whole JSON list on one line is well-formed, and fails only as a row. */
const locatorOf = (row: unknown, number: number, item: ValueType): Locator => ({
  locate: () => `line ${number}`,
  advise: () => (Array.isArray(row) && item.kind !== 'list' ? ONE_A_LINE : undefined),
});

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
    context.useLocator(
      locatorBy((path) => {
        const [row] = pathInRows(path, target);
        return [typeof row === 'number' ? locatorOf(rows[row], lineNumbers[row]!, target.item) : {}, path];
      }),
    );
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
        const value = readLine(line, number, item, context);
        items.push({ value, locator: () => locatorOf(value, number, item) });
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
    rowsOf(value, context)
      .rows.map((row) => `${writeJson(row, context, true)}\n`)
      .join(''),
  async *writeItems(items, context) {
    for await (const item of items) yield `${writeJson(item, context, true)}\n`;
  },
};
