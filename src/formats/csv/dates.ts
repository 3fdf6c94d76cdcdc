import { Unreadable } from '../../input/read-marks';
import { fullYear, monthOf } from '../../model/scalars/dates';

type Order = 'day first' | 'month first';

const TIME = String.raw`(?:,? (?<hour>\d\d?)(?<rest>:\d\d(?::\d\d(?:\.\d+)?)?)(?:\s?(?<half>[ap])m)?(?<zone> ?(?:[a-z]{1,3}|(?:UTC|GMT)?[+-][\d:]{2,5}))?)?`;
/** With slashes or dashes a year must have all four digits, or it could be any of the three numbers. */
const SPELLINGS = [
  String.raw`(?<first>\d\d?)(?<mark>[./-]|\. )(?<second>\d\d?)\k<mark>(?<year>\d{4})\.?`,
  String.raw`(?<first>\d\d?)(?<mark>\.)(?<second>\d\d?)\.(?<year>\d\d)`,
  String.raw`(?<year>\d{4})(?<mark>[./]|\. )(?<month>\d\d?)\k<mark>(?<day>\d\d?)\.?`,
  String.raw`(?<day>\d\d?)[ -](?<name>[a-z]{3,9})[ -](?<year>\d{4}|\d\d)`,
  String.raw`(?<name>[a-z]{3,9}) (?<day>\d\d?),? (?<year>\d{4})`,
].map((date) => new RegExp(`^${date}${TIME}$`, 'i'));

type DateCell = Partial<Record<string, string>>;

const UNCLEAR = 'could have the day or the month first. Write it as 2025-01-31, or declare the order with @DateFormat';
const CONTRADICTS =
  'has its day and month in another order than the rows above it were read in. Declare the order with @DateFormat';

function partsOf(cell: string): DateCell | undefined {
  if (/^\d{4}-/.test(cell)) return undefined;
  const text = cell.trim();
  for (const spelling of SPELLINGS) {
    const match = spelling.exec(text);
    if (match) return match.groups;
  }
  return undefined;
}

/** The order that a cell can only be read in. */
function orderOf({ first, second }: DateCell): Order | undefined {
  if (Number(first) > 12) return 'day first';
  return Number(second) > 12 ? 'month first' : undefined;
}

const padded = (number: string | number | undefined): string => String(number).padStart(2, '0');

function timeOf({ hour, rest, half, zone = '' }: DateCell): string {
  if (hour === undefined) return '';
  if (half === undefined) return `T${padded(hour)}${rest}${zone}`;
  // An hour that a 12-hour clock lacks gives a time that is refused.
  const hours = Number(hour) > 12 ? NaN : (Number(hour) % 12) + (half.toLowerCase() === 'p' ? 12 : 0);
  return `T${padded(hours)}${rest}${zone}`;
}

/** Respells a spreadsheet's dates in ISO 8601. A cell that could be read two ways follows the other cells. */
export class DateStyle {
  private readonly orders = new Set<Order>();
  /** The order in which such a cell has been read. In a stream, a later cell can still contradict it. */
  private assumed: Order | undefined;

  observe(cell: string): void {
    const order = orderOf(partsOf(cell) ?? {});
    if (order) this.orders.add(order);
  }

  get isKnown(): boolean {
    return this.assumed !== undefined || this.orders.size > 0;
  }

  /** Whether more cells could still tell how to read this one. */
  isOpen(cell: string): boolean {
    const parts = this.isKnown ? undefined : partsOf(cell);
    return parts?.first !== undefined && Number(parts.first) !== Number(parts.second);
  }

  respell(cell: string): string | Unreadable {
    const parts = partsOf(cell);
    if (!parts) return cell;
    const { first, second, name, year } = parts;
    let [day, month] = [parts.day, name === undefined ? parts.month : monthOf(name)];
    if (first !== undefined) {
      const order = Number(first) === Number(second) ? 'day first' : (orderOf(parts) ?? this.orderFor(parts));
      if (!order) return new Unreadable(UNCLEAR, cell);
      if (Number(first) !== Number(second) && order !== (this.assumed ?? order))
        return new Unreadable(CONTRADICTS, cell);
      [day, month] = order === 'day first' ? [first, second] : [second, first];
    }
    return `${year!.length === 2 ? fullYear(year!) : year}-${padded(month)}-${padded(day)}${timeOf(parts)}`;
  }

  private orderFor({ mark }: DateCell): Order | undefined {
    // The countries that write dots put the day first.
    const orders = new Set(mark!.startsWith('.') ? [...this.orders, 'day first' as const] : this.orders);
    const order = orders.size === 1 ? [...orders][0] : undefined;
    this.assumed ??= order;
    return order;
  }
}
