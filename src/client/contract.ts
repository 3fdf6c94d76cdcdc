import { checkDto } from '../model/check-dto';
import type { Direction } from '../model/metadata/transformer-metadata';
import { Model } from '../model/model';
import { NAMING_POLICIES } from '../model/naming';
import { isPlainObject } from '../model/plain-data';
import type { Class, Property, Shape, TransformFunction } from '../model/shape';
import {
  checkOptions,
  FUNCTION,
  isFunction,
  matching,
  NUMBER,
  oneOf,
  takes,
  withFunctions,
  type OptionRules,
} from '../runtime/option-rules';
import type { ClientOptions } from './options';

const RULES: OptionRules<ClientOptions> = {
  baseUrl: takes('a URL or an absolute path, with no ? or #', matching(/^(?:$|https?:\/\/|\/)[^?#]*$/i)),
  naming: takes(
    `${Object.keys(NAMING_POLICIES).join(', ')} or a function`,
    (value) => isFunction(value) || Object.hasOwn(NAMING_POLICIES, value as string),
  ),
  converters: withFunctions('type', 'parse', 'format'),
  wrappers: withFunctions('type', 'wrap', 'empty', 'unwrap'),
  blank: oneOf('absent', 'keep'),
  lists: oneOf('jsv', 'repeated'),
  groups: takes('a list of names', Array.isArray),
  version: NUMBER,
  headers: takes('a plain object', isPlainObject),
  fetch: FUNCTION,
};

/** What the client and the server agree on. */
export class ClientContract {
  readonly model: Model;
  /** With no slash at its end. */
  readonly baseUrl: string;
  readonly keepsBlank: boolean;
  readonly repeatsLists: boolean;
  private readonly checked = new WeakSet<Shape>();

  constructor(options: ClientOptions, caller: string) {
    checkOptions(options, RULES, caller);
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
