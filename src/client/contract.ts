import { checkDto } from '../model/check-dto';
import type { Direction } from '../model/metadata/transformer-metadata';
import { Model, NAMING_POLICIES, type Naming } from '../model/model';
import { TIME_ZONE } from '../model/scalars/time-zone';
import type { Class, DtoClass, Property, Shape, TransformFunction } from '../model/shape';
import type { Converter, Wrapper } from '../model/value-classes';
import {
  checkOptions,
  FUNCTION,
  isFunction,
  isText,
  matching,
  NUMBER,
  oneOf,
  takes,
  withFunctions,
  type OptionRules,
} from '../runtime/option-rules';
import { isObject, isPlainObject, type PlainObject } from '../runtime/plain-data';
import { looksBuiltIn } from './validator-names';

/** Where the server is, and how it spells DTOs. All but `baseUrl` must agree with the server's option of that name. */
export interface UrlOptions {
  /** Where the routes are mounted: `https://shop.example/v2`, or `/v2` for the page's own origin. Default `''`. */
  baseUrl?: string;
  /** How property names are spelled on the wire. Default: as in the class. */
  naming?: Naming;
  /** Value classes that are spelled as text. */
  converters?: readonly Converter[];
  /** Generic boxes such as `Option<T>`. */
  wrappers?: readonly Wrapper[];
  /** Whether the server takes a blank query or form value for not sent (the default), or keeps it as `''`. */
  blank?: 'absent' | 'keep';
  /** Whether a list in a query is JSV (the default), or has its key once for each item. */
  lists?: 'jsv' | 'repeated';
  /** The zone of a `@DateFormat` that has none of its own. Default: UTC. */
  timeZone?: string;
  /** The groups of class-transformer: the server's `exposeGroups`, or else its `groups`. */
  groups?: readonly string[];
  /** As in class-transformer. */
  version?: number;
}

/** The options of {@link createClient}. */
export interface ClientOptions extends UrlOptions {
  /** Headers for every request. */
  headers?: Readonly<Record<string, string>>;
  /** Sends a request. The place for credentials, fresh tokens, retries and logs. Default: the global `fetch`. */
  fetch?: (request: Request) => Promise<Response>;
  /** The server's own error layout. `HttpError.body` is then of that class, unless `@Returns` names one for the status. */
  errorBody?: { readonly type: Class };
  /** The server's wrapper round every result. The client takes it off. */
  envelope?: { readonly type: Class; readonly property: string };
}

/** The options of one request. */
export interface SendOptions {
  /** More headers. They win over the client's, and the DTO's own win over them. */
  headers?: Readonly<Record<string, string>>;
  /** Cancels the request, which then rejects with the signal's reason. */
  signal?: AbortSignal;
}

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
  timeZone: TIME_ZONE,
  groups: takes('a list of names', Array.isArray),
  version: NUMBER,
  headers: takes('a plain object', isPlainObject),
  fetch: FUNCTION,
  errorBody: takes('{ type }', (value) => isObject(value) && isFunction(value.type)),
  envelope: takes('{ type, property }', (value) => isObject(value) && isFunction(value.type) && isText(value.property)),
};

/** What the client and the server agree on. */
export class ClientContract {
  readonly model: Model;
  /** With no slash at its end. */
  readonly baseUrl: string;
  readonly keepsBlank: boolean;
  readonly repeatsLists: boolean;
  private readonly checked = new WeakSet<Shape>();

  constructor(
    readonly options: ClientOptions,
    caller: string,
  ) {
    checkOptions(options, RULES, caller);
    const { baseUrl = '', naming, converters, wrappers, blank, groups, version } = options;
    this.model = new Model({
      isBuiltIn: looksBuiltIn,
      naming,
      converters,
      wrappers,
      patternZone: options.timeZone,
      transformer: { groups: groups && [...groups], version },
    });
    this.baseUrl = baseUrl.replace(/\/+$/, '');
    this.keepsBlank = blank === 'keep';
    this.repeatsLists = options.lists === 'repeated';
  }

  /** An instance with the values that the server would bind. One that is `undefined` leaves the default. */
  instanceOf(type: DtoClass, values: unknown = {}): object {
    if (!isObject(values)) throw new TypeError(`The values for ${type.name} must be an object.`);
    const dto = new type() as PlainObject;
    for (const { key } of this.shapeOf(dto).properties) if (values[key] !== undefined) dto[key] = values[key];
    return dto;
  }

  /** The shape that the server reads this DTO by. */
  shapeOf(dto: object): Shape {
    if (typeof dto !== 'object' || dto === null || isPlainObject(dto)) {
      throw new TypeError('A request must be an instance of its class, or the class and its values.');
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
