import { Unreadable } from '../../input/read-marks';
import type { CsvOptions } from '../../model/csv-options';
import { parseEnum } from '../../model/scalars/scalar-text';
import { isStructured, type ValueType } from '../../model/shape';
import { parseField } from '../form/fit';
import type { ReadContext } from '../format';
import { DateStyle } from './dates';
import { NumberStyle } from './numbers';

const FORMULA = /^'*(?:[\t\r]|\s*[=+\-@＝＋－＠])/;
const NUMBER = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i;

/** Puts an apostrophe before text that a spreadsheet would run. A number is harmless, and stays a number. */
export const neutralise = (text: string): string => (FORMULA.test(text) && !NUMBER.test(text) ? `'${text}` : text);

/** Undoes {@link neutralise}, so that an export can be imported again. */
export const restore = (text: string): string =>
  text.charCodeAt(0) === 39 && neutralise(text.slice(1)) === text ? text.slice(1) : text;

/** What the cells of a column hold. */
export interface CellType {
  readonly type: ValueType;
  /** Whether a cell may say that it has no value. */
  readonly isOptional: boolean;
  /** What the property's `@Transform` gets: a value of its `@Type`, or text. In `digits`, a decimal comma stays. */
  readonly transform: 'typed' | 'text' | 'digits' | undefined;
  /** What they spell, where a number or a date is taken as text. */
  readonly spells?: 'number' | 'date';
}

/** What R, databases, pandas and Excel write for a missing value. */
const NO_VALUE = /^\s*(?:n\.?a\.?|#?n\/a|null|\\N|nan|nat|none|<na>)\s*$/i;
const DASHES = /^\s*[-–—]+\s*$/;

/** TRUE and FALSE in Excel's other languages, and yes and no in a few. */
const TRUE =
  'wahr vrai verdadero vero verdadeiro waar sant sand sann tosi prawda pravda igaz adevărat doğru истина істина αληθες ja oui sí sì si sim';
const FALSE =
  'falsch faux falso onwaar falskt falsk usann epätosi fałsz nepravda hamis fals yanliş yanlış ложь хибність ψευδες nein nee nej nei non não';
const BOOLEANS = new Map([
  ...TRUE.split(' ').map((word) => [word, 'true'] as const),
  ...FALSE.split(' ').map((word) => [word, 'false'] as const),
]);

/** A literal is quicker for the binder to look up than a piece of the file that equals it. */
const readBoolean = (text: string): string =>
  text === 'true' ? 'true' : text === 'false' ? 'false' : (BOOLEANS.get(text.trim().toLowerCase()) ?? text);

const SERIAL = /^\d{5}(?:[.,]\d+)?$/;
const NO_SERIAL =
  "must be a real date, and not a spreadsheet's serial number. Format the column as dates before saving the file";

const isPlainDate = (type: ValueType): boolean => type.kind === 'date' && !type.spelling;

/** Whether the cells of a type tell, and follow, how a file spells its values. */
export const hasStyle = (type: ValueType): boolean => type.kind === 'number' || isPlainDate(type);

export const mayBeAnyWord = ({ kind }: ValueType): boolean => !['number', 'bigint', 'boolean', 'date'].includes(kind);

/** Whether a cell is a usual word for no value, and could be no value of its type. */
export function saysNothing(cell: string, { type, spells }: CellType): boolean {
  switch (spells ?? type.kind) {
    case 'number':
    case 'bigint':
    case 'boolean':
      return NO_VALUE.test(cell);
    case 'date':
      return NO_VALUE.test(cell) || DASHES.test(cell);
    default:
      return type.kind === 'enum' && NO_VALUE.test(cell) && parseEnum(cell, type.members) === undefined;
  }
}

/** Why a cell that is no number is none, where there is more to say than that. */
function problemWithNumber(cell: string): string | undefined {
  if (DASHES.test(cell))
    return "must be a number. A dash could mean 0 or no value: @Csv({ nulls: ['-'] }) declares the latter";
  if (!/\d\s?[%‰％]\)?\s*$|^\s*-?%\s?\d/.test(cell)) return undefined;
  return 'must be a number, and not a percentage: 15% could mean 15 or 0.15. Write the number, or read percentages with @Transform';
}

/** Reads the cells of one file. It must observe them first, since they tell how the file spells its values. */
export class CellReader {
  private readonly numbers: NumberStyle;
  private readonly dates = new DateStyle();
  private readonly nulls: ReadonlySet<string> | undefined;
  private readonly isGuarded: boolean;

  constructor(
    delimiter: string,
    { nulls, decimal }: CsvOptions = {},
    private readonly context: ReadContext,
  ) {
    this.numbers = new NumberStyle(delimiter, decimal);
    this.nulls = nulls && new Set(nulls.map((cell) => cell.trim()));
    this.isGuarded = !context.dialect?.hasBareCells?.(context.request.headers['user-agent']);
  }

  observe(cell: string, { type }: CellType): void {
    if (this.isNull(cell)) return;
    if (type.kind === 'number') this.numbers.observe(restore(cell));
    else if (isPlainDate(type)) this.dates.observe(cell);
  }

  /** A number that changes whenever {@link isOpen} may answer differently. */
  get style(): number {
    return Number(this.numbers.isKnown) + Number(this.dates.isKnown);
  }

  /** Whether cells that have not been observed yet could tell how to read this one. */
  isOpen(cell: string, { type }: CellType): boolean {
    return type.kind === 'number' ? this.numbers.isOpen(cell) : isPlainDate(type) && this.dates.isOpen(cell);
  }

  /** Whether `@Csv` declares that a cell has no value. */
  isNull(cell: string): boolean {
    return this.nulls !== undefined && this.nulls.has(restore(cell.trim()));
  }

  /** The value of a cell, or `undefined` for none. `beside` gives the cell that names the row's currency, if there is one. */
  read(cell: string, column: CellType, beside?: () => string | undefined): unknown {
    const { type } = column;
    const text = this.isGuarded ? restore(cell) : cell;
    if (this.isNull(cell) || (column.isOptional && saysNothing(text, column))) return undefined;
    if (type.kind === 'number') return this.readNumber(text, column, type.integer, beside);
    if (type.kind === 'boolean') return readBoolean(text);
    if (isPlainDate(type))
      return SERIAL.test(text) && !column.transform ? new Unreadable(NO_SERIAL, text) : this.dates.respell(text);
    return isStructured(type) ? parseField(text, type, this.context, 2, 'trimmed') : text;
  }

  private readNumber(text: string, column: CellType, isInteger: boolean, beside?: () => string | undefined): unknown {
    if (column.transform && column.transform !== 'typed')
      return this.numbers.respellForTransform(text, column.transform === 'digits');
    const number = this.numbers.respell(text, isInteger && !column.transform, column, beside);
    const problem = number === undefined && !column.transform ? problemWithNumber(text) : undefined;
    return problem ? new Unreadable(problem, text) : (number ?? text);
  }
}
