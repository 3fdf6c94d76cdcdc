import { isStructured, type ValueType } from '../../model/shape';
import { parseField } from '../form/fit';
import { DateStyle } from './dates';
import { restore } from './formulas';
import { NumberStyle } from './numbers';

/** Reads the cells of one file. It must observe them all first, since they tell how the file spells its values. */
export class CellReader {
  private readonly numbers: NumberStyle;
  private readonly dates = new DateStyle();

  constructor(
    delimiter: string,
    private readonly depth: number,
  ) {
    this.numbers = new NumberStyle(delimiter);
  }

  observe(cell: string, type: ValueType | undefined): void {
    if (type?.kind === 'number') this.numbers.observe(cell);
    else if (type?.kind === 'date') this.dates.observe(cell);
  }

  read(cell: string, type: ValueType): unknown {
    if (type.kind === 'number') return this.numbers.respell(cell, type.integer);
    if (type.kind === 'date') return this.dates.respell(restore(cell));
    return isStructured(type) ? parseField(restore(cell), type, this.depth, 2) : restore(cell);
  }
}
