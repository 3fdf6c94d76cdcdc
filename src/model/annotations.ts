import type { CsvOptions } from './csv-options';
import { markedKeysOf, markOrigin, originsOf } from './metadata/origins';
import { validatedKeysOf } from './metadata/rules';
import { TransformerMetadata } from './metadata/transformer-metadata';
import type { DateSpelling } from './scalars/date-spelling';
import type { Class } from './shape';
import type { XmlOptions } from './xml-options';

/** A part of the request that a value can come from. */
export type Source = 'route' | 'query' | 'body' | 'header' | 'cookie';

/** Limits on the files of one `@Upload()` property. */
export interface UploadOptions {
  /** Takes a list of files. `@IsArray()` or an emitted array type says the same. */
  multiple?: boolean;
  /** The largest file, in bytes or as text such as `'2mb'`. Default `limits.fileSize`. */
  maxSize?: number | string;
  /** The media types taken, such as `'image/png'` or `'image/*'`. It is the client's label that is checked. */
  types?: readonly string[];
}

/** A path that `services()` serves a DTO at. */
export interface RouteDefinition {
  /** The template, such as `/orders/{id}`. */
  readonly path: string;
  /** Upper-case verbs. An empty list takes all. */
  readonly verbs: readonly string[];
}

/** What `@Returns` takes: a class, `String`, `Number`, `Boolean`, `Date` or `Buffer`, or one of those in brackets. */
export type ResponseType = Class | readonly [Class];

/** The options of `@Returns`. */
export interface ReturnsOptions {
  /**
   * Also cuts down an instance of the class or of a subclass, and leaves out a member of the wrong kind, such as an
   * object where a string is declared. Default: the `exact` option, which is false unless set.
   */
  exact?: boolean;
  /** The name in XML of a list's items, and in DataContract XML of a scalar or a `Map`'s values: `'int'` for C#'s `int`. */
  itemName?: string;
  /**
   * The status that it describes: from 200 to 299, or from 400 to 599. That of the first success is sent unless the
   * handler sets another. Default 200.
   */
  status?: number;
  /** For documents: a description of each header that the handler sets, by its name. */
  headers?: Readonly<Record<string, string>>;
  /** For documents: what this answer means. */
  description?: string;
}

/** What `@Returns` says. */
export interface ReturnsAnnotation extends ReturnsOptions {
  readonly type: ResponseType;
}

/** What `@Throws` says. */
export interface ThrowsAnnotation {
  readonly status: number;
  readonly description: string | undefined;
}

export interface PropertyAnnotations {
  from?: { source: Source; name: string | undefined };
  body?: 'message' | 'stream' | 'items';
  /** The class of the rows of `@MessageItems`. */
  items?: () => Class;
  /** `GenericType` has given it a class in brackets. */
  isList?: boolean;
  csv?: CsvOptions;
  spelling?: DateSpelling;
  upload?: UploadOptions;
  wrapper?: Class;
  supply?: (request: never) => unknown;
  xml?: XmlOptions;
}

/** One class that a mapped type is made from, and which of its properties come along. */
export interface MappedOrigin {
  readonly type: Class;
  readonly keeps: (key: string) => boolean;
  /** The keys that `OmitType` names. The class itself may show no trace of them. */
  readonly omitted?: readonly string[];
}

export interface ClassAnnotations {
  routes: RouteDefinition[];
  /** From the top down. */
  returns: ReturnsAnnotation[];
  throws: ThrowsAnnotation[];
  /** Set on a mapped type. */
  mappedFrom?: readonly MappedOrigin[];
  xml?: XmlOptions;
  properties: Map<string, PropertyAnnotations>;
}

const store = new WeakMap<object, ClassAnnotations>();

/** What the library's decorators have said on this very class. */
export function annotationsOf(type: object): ClassAnnotations {
  let annotations = store.get(type);
  if (!annotations) store.set(type, (annotations = { routes: [], returns: [], throws: [], properties: new Map() }));
  return annotations;
}

/** The annotations of a class's properties, with those that it inherits or was mapped from. */
export function propertyAnnotationsOf(type: Class): Map<string, PropertyAnnotations> {
  const merged = new Map<string, PropertyAnnotations>();
  for (const key of markedKeysOf(type)) {
    const all = originsOf(type, key).flatMap((origin) => annotationsOf(origin).properties.get(key) ?? []);
    if (all.length > 0) merged.set(key, Object.assign({}, ...all) as PropertyAnnotations);
  }
  return merged;
}

/** Has the decorators of a class itself go along with any of its properties into a mapped type. */
export function markClass(type: object): void {
  const own = type as Class;
  const keys = [...validatedKeysOf(own), ...new TransformerMetadata(own, 'in', {}).keys, ...markedKeysOf(own)];
  for (const key of new Set(keys)) markOrigin(type, key);
}

/** The class of `Type` or of `[Type]`. */
export function classIn(type: unknown): Class | undefined {
  const item: unknown = Array.isArray(type) && type.length === 1 ? type[0] : type;
  return typeof item === 'function' && item.prototype ? (item as Class) : undefined;
}

/** Under standard decorators the second argument is a context object, and nothing reaches the class. */
export function assertLegacyDecorator(decorator: string, key: unknown): void {
  if (typeof key !== 'object') return;
  throw new TypeError(
    `@${decorator} was compiled as a standard decorator. Set "experimentalDecorators": true in tsconfig.json.`,
  );
}

const VERB = /^(GET|HEAD|POST|PUT|PATCH|DELETE|OPTIONS|QUERY|SEARCH|REPORT|PROPFIND|PROPPATCH|COPY|MOVE|PURGE)$/;

/** Reads `'get, put'` or `['GET', 'PUT']`. `ANY` stands for all verbs, as an empty list does. */
export function verbsOf(verbs: string | readonly string[]): string[] {
  const list = [verbs].flat().flatMap((text) => text.toUpperCase().match(/[^\s,;]+/g) ?? []);
  const wrong = list.find((verb) => verb !== 'ANY' && !VERB.test(verb));
  if (wrong) throw new TypeError(`"${wrong}" is not an HTTP verb`);
  return list.includes('ANY') ? [] : [...new Set(list)];
}

/**
 * The response type that a DTO declares to the compiler, else `unknown`. A decorator cannot change a class's type, so
 * beside `@Returns(Receipt)` the class says `declare readonly $returns?: Receipt`. ServiceStack's `createResponse()`
 * counts too.
 */
export type ResponseOf<T> = '$returns' extends keyof T
  ? Required<T>['$returns' & keyof T]
  : T extends { createResponse(): infer R }
    ? R
    : unknown;

/**
 * The type of a property that a client need not give, since a default or `@FromRequest` fills it. For all other
 * purposes it is `T`. The compiler sees neither a decorator nor an initialiser, so the type has to say so.
 *
 * @example
 * class FindTasks { @IsInt() page: Filled<number> = 1; }
 */
export type Filled<T> = T | (T & { readonly $filled?: true });
