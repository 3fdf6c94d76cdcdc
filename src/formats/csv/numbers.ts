import { Unreadable } from '../../model/read-marks';

type Mark = ',' | '.';

/** One mark with three digits after it: a decimal in one country, thousands in the next. */
const AMBIGUOUS = /^[+-]?[1-9]\d{0,2}[.,]\d{3}$/;

const SPELLINGS: Record<Mark, RegExp> = {
  ',': /^[+-]?(?:\d*|[1-9]\d{0,2}(?:[. '\u00A0\u202F]\d{3})+)(?:,\d+)?(?:e[+-]?\d+)?$/i,
  '.': /^[+-]?(?:\d*|[1-9]\d{0,2}(?:[, '\u00A0\u202F]\d{3})+)(?:\.\d+)?(?:e[+-]?\d+)?$/i,
};

const UNCLEAR = 'could have a decimal mark or a thousands separator. Write it without a separator';

/** The decimal mark that a cell can only be read with. */
function markOf(text: string): Mark | undefined {
  if (AMBIGUOUS.test(text)) return undefined;
  const [comma, point] = [SPELLINGS[','].test(text), SPELLINGS['.'].test(text)];
  return comma === point ? undefined : comma ? ',' : '.';
}

/** Respells a file's numbers with a decimal point. A cell that could be read two ways follows the other cells. */
export class NumberStyle {
  private readonly marks = new Set<Mark | undefined>();

  constructor(private readonly delimiter: string) {}

  observe(cell: string): void {
    this.marks.add(markOf(cell.trim()));
  }

  respell(cell: string, isInteger: boolean): string | Unreadable {
    const text = cell.trim();
    const [comma, point] = [this.marks.has(','), this.marks.has('.')];
    let mark = markOf(text);
    if (AMBIGUOUS.test(text)) {
      if (comma !== point) mark = comma ? ',' : '.';
      // Semicolons are the custom where 1.234 is a thousand and more, and nobody writes a count as 1.000.
      else if (comma || text.includes(',') || this.delimiter === ';' || isInteger) return new Unreadable(UNCLEAR, cell);
    }
    if (!SPELLINGS[(mark ??= '.')].test(text)) return text;
    return text.replace(/[., '\u00A0\u202F]/g, (char) => (char === mark ? '.' : ''));
  }
}
