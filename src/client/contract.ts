import { checkDto } from '../model/check-dto';
import type { Direction } from '../model/metadata/transformer-metadata';
import { Model } from '../model/model';
import { NAMING_POLICIES } from '../model/naming';
import { isPlainObject } from '../model/plain-data';
import type { Class, Property, Shape, TransformFunction } from '../model/shape';
import type { ClientOptions } from './options';

const hasFunctions =
  (...names: string[]) =>
  (list: unknown): boolean =>
    Array.isArray(list) &&
    list.every((item: Record<string, unknown> | undefined) =>
      names.every((name) => typeof item?.[name] === 'function'),
    );

const CHECKS: Record<keyof ClientOptions, readonly [expected: string, test: (value: unknown) => boolean]> = {
  baseUrl: [
    'a URL or an absolute path, with no ? or #',
    (value) => typeof value === 'string' && /^(?:$|https?:\/\/|\/)[^?#]*$/i.test(value),
  ],
  naming: [
    `${Object.keys(NAMING_POLICIES).join(', ')} or a function`,
    (value) => typeof value === 'function' || Object.hasOwn(NAMING_POLICIES, value as string),
  ],
  converters: ['a list of { type, parse, format }', hasFunctions('type', 'parse', 'format')],
  wrappers: ['a list of { type, wrap, empty, unwrap }', hasFunctions('type', 'wrap', 'empty', 'unwrap')],
  blank: ["'absent' or 'keep'", (value) => value === 'absent' || value === 'keep'],
  lists: ["'jsv' or 'repeated'", (value) => value === 'jsv' || value === 'repeated'],
  groups: ['a list of names', Array.isArray],
  version: ['a number', Number.isFinite],
  headers: ['a plain object', isPlainObject],
  fetch: ['a function', (value) => typeof value === 'function'],
};

function checkOptions(options: ClientOptions, caller: string): void {
  if (!isPlainObject(options)) throw new TypeError(`${caller} takes an object of options, such as { baseUrl }.`);
  for (const [name, value] of Object.entries(options)) {
    if (!Object.hasOwn(CHECKS, name)) throw new TypeError(`${caller} has no option "${name}".`);
    const [expected, test] = CHECKS[name as keyof ClientOptions];
    if (value !== undefined && !test(value)) throw new TypeError(`${caller}: "${name}" must be ${expected}.`);
  }
}

/** What the client and the server agree on. */
export class ClientContract {
  readonly model: Model;
  /** With no slash at its end. */
  readonly baseUrl: string;
  readonly keepsBlank: boolean;
  readonly repeatsLists: boolean;
  private readonly checked = new WeakSet<Shape>();

  constructor(options: ClientOptions, caller: string) {
    checkOptions(options, caller);
    const { baseUrl = '', naming, converters, wrappers, blank, groups, version } = options;
    this.model = new Model({ naming, converters, wrappers, transformer: { groups: groups && [...groups], version } });
    this.baseUrl = baseUrl.replace(/\/+$/, '');
    this.keepsBlank = blank === 'keep';
    this.repeatsLists = options.lists === 'repeated';
  }

  /** The shape that the server reads this DTO by. */
  shapeOf(dto: object): Shape {
    if (typeof dto !== 'object' || dto === null || isPlainObject(dto)) {
      throw new TypeError('A request must be an instance of its class, as in Object.assign(new GetOrder(), { id }).');
    }
    const shape = this.model.shapeOf(dto.constructor as Class, 'in');
    if (!this.checked.has(shape)) checkDto(shape);
    this.checked.add(shape);
    return shape;
  }

  /** The transforms that run in this direction alone. One that runs in both is the server's to run, and only once. */
  oneWayTransforms({ type }: Shape, { key }: Property, direction: Direction): TransformFunction[] {
    const transformsOf = (way: Direction): readonly TransformFunction[] =>
      this.model.shapeOf(type, way).properties.find((property) => property.key === key)?.transforms ?? [];
    const opposite = transformsOf(direction === 'in' ? 'out' : 'in');
    return transformsOf(direction).filter((transform) => !opposite.includes(transform));
  }
}
