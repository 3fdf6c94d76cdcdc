// The rows and columns of the matrix. One class has a property for every cell, so one request tries them all.
import { Type } from 'class-transformer';
import * as is from 'class-validator';
import { DateFormat, Returns, Route, Xml, type Converter, type XmlOptions } from 'express-dto-binder';

class Money {
  constructor(readonly text: string) {}
}
export const converters: Converter<Money>[] = [
  { type: Money, parse: (text) => new Money(text), format: ({ text }) => text, schema: { examples: ['1 EUR'] } },
];

enum Colour {
  Red = 'red',
  DarkBlue = 'dark blue',
}
enum Level {
  Low,
  High = 5,
}
enum Rights {
  Read = 1,
  Write = 2,
}

type Rule = (options?: is.ValidationOptions) => PropertyDecorator;

/** A kind of scalar in one spelling. A single place holds the first value. */
interface Scalar {
  values: unknown[];
  rule: Rule;
  /** What `@Type` names: always if the rule does not tell the kind, and else only in a list of lists. */
  type?: unknown;
  more?: PropertyDecorator;
  xml?: XmlOptions;
}

const text = (...values: string[]): Scalar => ({ values, rule: is.IsString, type: String });
const numbers = (...values: number[]): Scalar => ({ values, rule: (each) => is.IsNumber({}, each), type: Number });
const integers = (...values: number[]): Scalar => ({ values, rule: is.IsInt, type: Number });
const dates = (...iso: string[]): Scalar => ({ values: iso.map((one) => new Date(one)), rule: is.IsDate, type: Date });
const typed = (type: unknown, ...values: unknown[]): Scalar => ({ values, rule: is.IsDefined, type });
const member = (entity: object, ...values: unknown[]): Scalar => ({ values, rule: (each) => is.IsEnum(entity, each) });

const DAYS = dates('2025-02-01', '1969-12-31');
const SECONDS = dates('2025-07-01T10:20:30Z', '1970-01-01T12:00:00Z');

const SCALARS = {
  string: text('plain', '007', 'true', 'null'),
  awkwardString: text('a, "b" <c> & [d]: {é😀}\\', '=1+1', 'two\r\nlines', ' padded '),
  emptyString: text('', 'a'),
  number: numbers(-1.5, 1.234, 1e21, 2.5e-7),
  integer: integers(0, -7, Number.MAX_SAFE_INTEGER),
  boolean: { values: [false, true], rule: is.IsBoolean, type: Boolean },
  bigint: typed(BigInt, 2n ** 63n - 1n, -1n),
  bytes: typed(Buffer, Buffer.from([251, 255, 190, 0]), Buffer.from('a')),
  emptyBytes: typed(Buffer, Buffer.alloc(0), Buffer.from('a')),
  stringEnum: member(Colour, Colour.DarkBlue, Colour.Red),
  numericEnum: member(Level, Level.Low, Level.High),
  flags: { ...integers(3, 1), xml: { flags: Rights } },
  noFlags: { ...integers(0, 2), xml: { flags: Rights } },
  converted: typed(Money, new Money('1,50 EUR'), new Money('2')),
  date: dates('2025-01-31T10:20:30.456Z', '2024-02-29', '0001-01-01'),
  patternDate: { ...DAYS, more: DateFormat('MM/dd/yyyy') },
  wordyDate: { ...DAYS, more: DateFormat('EEE, d MMM yyyy') },
  zonedDate: { ...SECONDS, more: DateFormat('d.M.yyyy HH:mm:ss', { zone: 'Europe/Berlin' }) },
  // Until 1972, Monrovia was 44 minutes and 30 seconds behind UTC.
  oddOffsetDate: { ...SECONDS, more: DateFormat("yyyy-MM-dd'T'HH:mm:ssXXX", { zone: 'Africa/Monrovia' }) },
  epochDate: { ...SECONDS, more: DateFormat('epoch-seconds') },
  xmlDate: { ...DAYS, xml: { date: 'dd.MM.yyyy' } },
  offsetDate: { ...SECONDS, xml: { offset: true } },
  offsetPatternDate: { ...DAYS, more: DateFormat('MM/dd/yyyy'), xml: { offset: true } },
  offsetString: { ...text('2025-01-31T10:20:30+05:30'), xml: { offset: true } },
} satisfies Record<string, Scalar>;

interface Container {
  hold: (values: unknown[]) => unknown;
  rules: (rule: Rule) => PropertyDecorator[];
  xml?: XmlOptions;
}

const EACH = { each: true };
const single = (hold: Container['hold'], ...own: PropertyDecorator[]): Container => ({
  hold,
  rules: (rule) => [...own, rule()],
});
const many = (hold: Container['hold'], own = is.IsArray()): Container => ({ hold, rules: (rule) => [own, rule(EACH)] });
const repeated = (hold: Container['hold']): Container => ({ ...many(hold), xml: { list: 'repeated' } });
const nested = (values: unknown[]) => [values, [], [values[0]]];
const entriesOf = (values: unknown[]) => values.map((value, index) => [`key${index}`, value] as const);

const CONTAINERS = {
  plain: single(([first]) => first),
  attribute: { ...single(([first]) => first), xml: { as: 'attribute' } },
  optional: single(([first]) => first, is.IsOptional()),
  absent: single(() => undefined, is.IsOptional()),
  null: single(() => null, is.IsOptional()),
  list: many((values) => values),
  listOfOne: many(([first]) => [first]),
  emptyList: many(() => []),
  repeated: repeated((values) => values),
  repeatedOnce: repeated(([first]) => [first]),
  neverRepeated: repeated(() => []),
  listOfLists: { hold: nested, rules: () => [is.IsArray(), is.IsArray(EACH)] },
  undeclaredDepth: { hold: nested, rules: () => [is.IsArray()] },
  set: many((values) => new Set(values), is.IsInstance(Set)),
  record: many((values) => Object.fromEntries(entriesOf(values)), is.IsObject()),
  oddKeys: many(([first]) => ({ 'a key': first, '1': first }), is.IsObject()),
  emptyRecord: many(() => ({}), is.IsObject()),
  map: many((values) => new Map(entriesOf(values)), is.IsInstance(Map)),
} satisfies Record<string, Container>;

export interface Cell {
  scalar: keyof typeof SCALARS;
  container: keyof typeof CONTAINERS;
}

/** Cells that cannot hold by design. Without `scalars` or `containers`, it is all of them. */
export interface Gap {
  reason: string;
  scalars?: Cell['scalar'][];
  containers?: Cell['container'][];
}

const isIn = ({ scalar, container }: Cell, { scalars, containers }: Gap) =>
  (scalars?.includes(scalar) ?? true) && (containers?.includes(container) ?? true);

const UNDECLARABLE: Gap = {
  reason: 'an `each` rule looks only one level down, and @Type cannot name an enum',
  scalars: ['stringEnum', 'numericEnum'],
  containers: ['listOfLists', 'undeclaredDepth'],
};

/** Each of these scalars is tried in every container, and every scalar in each of these containers. */
const USUAL_SCALARS = ['emptyString', 'number', 'flags', 'patternDate', 'xmlDate'];
const USUAL_CONTAINERS = ['plain', 'optional', 'list', 'listOfLists', 'record', 'map'];

/** `MATRIX=full` tries the other cells too, which takes longer. */
const isTried = ({ scalar, container }: Cell) =>
  process.env.MATRIX === 'full' || USUAL_SCALARS.includes(scalar) || USUAL_CONTAINERS.includes(container);

/** With a capital and in order, a name is the same in every dialect of XML. */
const keyOf = ({ scalar, container }: Cell) => `${scalar[0]!.toUpperCase()}${scalar.slice(1)}_${container}`;

export const CELLS = Object.keys(SCALARS)
  .flatMap((scalar) => Object.keys(CONTAINERS).map((container) => ({ scalar, container }) as Cell))
  .filter((cell) => !isIn(cell, UNDECLARABLE) && isTried(cell))
  .sort((a, b) => (keyOf(a) < keyOf(b) ? -1 : 1));

/** A class with a property for each of these cells. */
export function classOf(cells: Cell[]) {
  @Route('/row')
  class Row {}
  Returns(Row)(Row);
  for (const cell of cells) {
    const { rule, type, more, xml }: Scalar = SCALARS[cell.scalar];
    const container: Container = CONTAINERS[cell.container];
    const decorators = [...container.rules(rule), more];
    if (xml ?? container.xml) decorators.push(Xml({ ...xml, ...container.xml }));
    if (rule === is.IsDefined || container.hold === nested) decorators.push(Type(() => type as any));
    for (const decorate of decorators) decorate?.(Row.prototype, keyOf(cell));
  }
  return Row;
}

/** What a cell in a gap is filled like, so that one class serves every wire. */
const STAND_INS: Partial<Record<Cell['container'], Cell['container']>> = {
  absent: 'plain',
  null: 'plain',
  emptyList: 'list',
  neverRepeated: 'list',
  undeclaredDepth: 'list',
  oddKeys: 'record',
};

/** The values of these cells. One that is in a gap gets a value that is not blank, null, empty or nested. */
export function valuesOf(cells: Cell[], gaps: Gap[] = []): object {
  const entries = cells.map((cell) => {
    const { values }: Scalar = SCALARS[cell.scalar];
    if (!gaps.some((gap) => isIn(cell, gap))) return [keyOf(cell), CONTAINERS[cell.container].hold(values)];
    const filled = values.filter((value: any) => value.length !== 0);
    return [keyOf(cell), CONTAINERS[STAND_INS[cell.container] ?? cell.container].hold(filled)];
  });
  return Object.fromEntries(entries.filter(([, value]) => value !== undefined));
}

/** Text that differs for any two values that do, whatever realm they are from. */
function show(value: any): string {
  if (typeof value !== 'object' || value === null)
    return typeof value === 'bigint' ? `${value}n` : JSON.stringify(value);
  const { name } = value.constructor;
  if (name === 'Date') return `Date(${value.toISOString()})`;
  const parts = Symbol.iterator in value ? [...value] : Object.entries(value);
  return `${name}(${parts.map(show).join()})`;
}

/** A line for each cell that did not come back as it was. */
export const differences = (read: object, row: object) =>
  [...new Set([...Object.keys(row), ...Object.keys(read)])]
    .filter((key) => show(read[key]) !== show(row[key]))
    .map((key) => `${key}: ${show(row[key])} came back as ${show(read[key])}`);
