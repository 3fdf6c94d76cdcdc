import { isStructured, type ValueType } from '../../model/shape';
import { parseField } from '../form/parse-field';
import type { JsonOptions } from '../parse-json';
import { DateStyle } from './dates';
import { restore } from './formulas';
import { NumberStyle } from './numbers';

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
