import { isStructured, type ValueType } from '../../model/shape';
import { parseField } from '../form/fit';
import type { JsonOptions } from '../json/parse';
import { DateStyle } from './dates';
import { NumberStyle } from './numbers';

const FORMULA = /^'*(?:[\t\r]|\s*[=+\-@＝＋－＠])/;
const NUMBER = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i;

/** Puts an apostrophe before text that a spreadsheet would run. A number is harmless, and stays a number. */
export const neutralise = (text: string): string => (FORMULA.test(text) && !NUMBER.test(text) ? `'${text}` : text);

/** Undoes {@link neutralise}, so that an export can be imported again. */
export const restore = (text: string): string =>
  text.startsWith("'") && neutralise(text.slice(1)) === text ? text.slice(1) : text;

const isPlainDate = (type: ValueType): boolean => type.kind === 'date' && !type.spelling;

/** Reads the cells of one file. It must observe them first, since they tell how the file spells its values. */
export class CellReader {
  private readonly numbers: NumberStyle;
  private readonly dates = new DateStyle();

  constructor(
    delimiter: string,
    private readonly options: JsonOptions,
  ) {
    this.numbers = new NumberStyle(delimiter);
  }

  observe(cell: string, type: ValueType): void {
    if (type.kind === 'number') this.numbers.observe(cell);
    else if (isPlainDate(type)) this.dates.observe(cell);
  }

  /** A number that changes whenever {@link isOpen} may answer differently. */
  get style(): number {
    return Number(this.numbers.isKnown) + Number(this.dates.isKnown);
  }

  /** Whether cells that have not been observed yet could tell how to read this one. */
  isOpen(cell: string, type: ValueType): boolean {
    return type.kind === 'number' ? this.numbers.isOpen(cell) : isPlainDate(type) && this.dates.isOpen(cell);
  }

  /** `column` stands for the cells that share a currency. */
  read(cell: string, type: ValueType, column?: unknown): unknown {
    const text = restore(cell);
    if (type.kind === 'number') return this.numbers.respell(text, type.integer, column);
    if (isPlainDate(type)) return this.dates.respell(text);
    return isStructured(type) ? parseField(text, type, this.options, 2, 'trimmed') : text;
  }
}
