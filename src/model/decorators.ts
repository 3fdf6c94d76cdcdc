import 'reflect-metadata';
import {
  annotationsOf,
  assertLegacyDecorator,
  markClass,
  verbsOf,
  type PropertyAnnotations,
  type Source,
} from './annotations';
import { checkCsvOptions, type CsvOptions } from './csv-options';
import { markAsValidated, markedKeysOf, markOrigin } from './metadata/origins';
import { DateSpelling } from './scalars/date-spelling';
import { TIME_ZONE, zoneNamed } from './scalars/time-zone';
import type { Class } from './shape';
import {
  addXmlSubtype,
  checkClassXmlOptions,
  checkPropertyXmlOptions,
  checkXmlOptions,
  type XmlOptions,
} from './xml-options';

const SOURCES: readonly string[] = ['route', 'query', 'body', 'header', 'cookie'];

export function onProperty(decorator: string, annotations: PropertyAnnotations): PropertyDecorator {
  return (target, key) => {
    assertLegacyDecorator(decorator, key);
    if (typeof target === 'function' || typeof key !== 'string') {
      throw new TypeError(`@${decorator} goes on an instance property with a string name`);
    }
    const { properties } = annotationsOf(target.constructor);
    properties.set(key, { ...properties.get(key), ...annotations });
    const overrides = markedKeysOf(Object.getPrototypeOf(target.constructor) as Class).includes(key);
    markOrigin(target.constructor, key);
    if (overrides || annotations.upload || annotations.body) markAsValidated(target.constructor, key);
  };
}

/**
 * Says where `services()` serves a DTO. A class can have several; a subclass inherits none.
 *
 * @param path - A template with `{Var}`, `{Rest*}`, or variables inside a segment.
 * @param verbs - A list, or text such as `'GET PUT'`. With none, the route takes every verb.
 * @example
 * ```ts
 * @Route('/orders/{id}', 'GET')
 * class GetOrder { @IsInt() id!: number; }
 * ```
 */
export function Route(path: string, verbs: string | readonly string[] = []): ClassDecorator {
  if (typeof path !== 'string' || !path.startsWith('/')) throw new TypeError('@Route needs a path that starts with /');
  const route = { path, verbs: verbsOf(verbs) };
  return (target: object, context?: unknown) => {
    assertLegacyDecorator('Route', context);
    // Decorators run from the bottom up.
    annotationsOf(target).routes.unshift(route);
  };
}

/**
 * Makes one property the whole body, so that a bare list binds beside route values.
 *
 * @example
 * ```ts
 * class SetTags { @IsInt() id!: number; @MessageBody() @IsString({ each: true }) tags!: string[]; }
 * ```
 */
export function MessageBody(): PropertyDecorator {
  return onProperty('MessageBody', { body: 'message' });
}

/**
 * Gives a property the body's rows as an `AsyncIterable`, each bound and validated as it arrives. CSV and JSON Lines may
 * be as large as `limits.stream`. A bad row throws its 400 from the loop.
 *
 * @example
 * ```ts
 * class ImportPrices { @MessageItems(() => Price) prices!: AsyncIterable<Price>; }
 * ```
 */
export function MessageItems(row: () => Class): PropertyDecorator {
  if (typeof row !== 'function' || /^class\b/.test(String(row))) {
    throw new TypeError('@MessageItems needs a function that gives the class of a row, as in () => Row');
  }
  return onProperty('MessageItems', { body: 'items', items: row });
}

/**
 * Says how a list's rows are read from CSV, where the file itself cannot tell.
 *
 * @example
 * ```ts
 * class ImportPrices {
 *   @Csv({ columns: ['sku', 'price'], skip: ([first]) => first === 'Total' })
 *   @MessageItems(() => Price) prices!: AsyncIterable<Price>;
 * }
 * ```
 */
export function Csv(options: CsvOptions): PropertyDecorator {
  checkCsvOptions(options);
  return onProperty('Csv', { csv: { ...options } });
}

/**
 * Fixes how a date is spelled, in every format and both ways.
 *
 * @param pattern - Such as `'d.M.yyyy HH:mm'`, or `'epoch-seconds'` or `'epoch-millis'`.
 * @param options - `zone` is the IANA time zone of text that names none. Default: the `timeZone` option.
 * @example
 * ```ts
 * class NewTask { @DateFormat('d.M.yyyy', { zone: 'Europe/Berlin' }) @IsDate() due!: Date; }
 * ```
 */
export function DateFormat(pattern: string, options: { zone?: string } = {}): PropertyDecorator {
  const { zone, ...others } = options;
  if (typeof pattern !== 'string' || Object.keys(others).length > 0) {
    throw new TypeError("@DateFormat takes a pattern such as 'd.M.yyyy', and the option zone");
  }
  if (zone !== undefined && !TIME_ZONE.fits(zone))
    throw new TypeError(`@DateFormat: "${zone}" is no time zone. Give a name such as Europe/Berlin`);
  return onProperty('DateFormat', { spelling: new DateSpelling(pattern, zoneNamed(zone)) });
}

/**
 * Pins a property to one source. `name` is its name there, if that is not its wire name.
 *
 * @example
 * ```ts
 * class Report { @From('header', 'X-Tenant') @IsUUID() tenant!: string; }
 * ```
 */
export function From(source: Source, name?: string): PropertyDecorator {
  if (!SOURCES.includes(source)) throw new TypeError(`@From needs one of: ${SOURCES.join(', ')}`);
  return onProperty('From', { from: { source, name } });
}

/**
 * Fills a property from the request on the server, and never from what the client sends. The client leaves it out.
 *
 * @example
 * ```ts
 * class NewTask { @FromRequest((req: { ip?: string }) => req.ip) @IsIP() address!: string; }
 * ```
 */
export function FromRequest<R>(get: (req: R) => unknown): PropertyDecorator {
  if (typeof get !== 'function') throw new TypeError('@FromRequest needs a function, such as (req) => req.user.id');
  return onProperty('FromRequest', { supply: get });
}

/**
 * Gives a property the body as a `Readable`, inflated but not parsed, whatever its type.
 *
 * @example
 * ```ts
 * class PutFile { @IsString() name!: string; @RequestStream() content!: Readable; }
 * ```
 */
export function RequestStream(): PropertyDecorator {
  return onProperty('RequestStream', { body: 'stream' });
}

/**
 * Says that a property is kept in a wrapper from the `wrappers` option. Its other decorators describe the inner value.
 * It can be left out where the property has a default, or the compiler emits type metadata.
 *
 * @example
 * ```ts
 * class Hello { @Wrapped(Option) @IsString() name!: Option<string>; }
 * ```
 */
export function Wrapped(wrapper: Class): PropertyDecorator {
  if (typeof wrapper !== 'function') throw new TypeError('@Wrapped needs the class of a wrapper');
  return onProperty('Wrapped', { wrapper });
}

/**
 * Controls how a class or a property is spelled in XML, in both directions.
 *
 * @example
 * ```ts
 * @Xml({ name: 'PO', namespace: 'urn:example:orders' })
 * class PurchaseOrder { @Xml({ as: 'attribute', name: 'No' }) @IsInt() number!: number; }
 * ```
 */
export function Xml(options: XmlOptions): ClassDecorator & PropertyDecorator {
  checkXmlOptions(options);
  return (target: object, key?: string | symbol): void => {
    if (key !== undefined) checkPropertyXmlOptions(options);
    if (key !== undefined) return onProperty('Xml', { xml: options })(target, key);
    checkClassXmlOptions(options);
    annotationsOf(target).xml = options;
    if (options.type) addXmlSubtype(target);
    markClass(target);
  };
}
