import { isPlainObject } from '../runtime/plain-data';
import {
  annotationsOf,
  assertLegacyDecorator,
  classIn,
  markClass,
  type ResponseType,
  type ReturnsOptions,
} from './annotations';
import { SCALAR_CLASSES } from './scalars/scalar-table';
import type { Class } from './shape';
import { isXmlName } from './xml-options';

/**
 * What `@Returns` is for a success. It goes on a class whose `$returns`, if it has one, is a `Narrow`, or may be a
 * `Value`, or is a union with such a member.
 */
export interface ReturnsDecorator<Value, Narrow = Value> {
  /** `$returns` is the class or narrower. This needs no conditional type, so it also works where the class is generic. */
  (target: { prototype: object & { readonly $returns?: Narrow | null | void } }): void;
  /** `$returns` is wider. */
  <Declared>(
    target: { prototype: { readonly $returns?: Declared } } & ([Value] extends [Declared]
      ? unknown
      : [Extract<Declared, Narrow>] extends [never]
        ? { '@Returns disagrees with $returns': Value }
        : unknown),
  ): void;
}

const isBetween = (status: number, least: number, most: number): boolean =>
  Number.isInteger(status) && status >= least && status <= most;

const isHeader = ([name, text]: [string, unknown]): boolean =>
  /^[\w!#$%&'*+.^`|~-]+$/.test(name) && isOptionalText(text);

const isOptionalText = (text: unknown): boolean => text === undefined || typeof text === 'string';

function checkReturns(type: ResponseType, options: ReturnsOptions): void {
  if (!classIn(type)) {
    throw new TypeError('@Returns needs a class, or [Class] for a list. Is the class defined above this one?');
  }
  const { exact, status, itemName, headers = {}, description, ...others } = options;
  if (
    itemName !== undefined &&
    !(isXmlName(itemName) && (Array.isArray(type) || type === Map || SCALAR_CLASSES.has(type)))
  ) {
    throw new TypeError("@Returns's itemName is an XML name, for the items of a list, a Map's values or a scalar");
  }
  const fits =
    (exact === undefined || typeof exact === 'boolean') &&
    (status === undefined || isBetween(status, 200, 299) || isBetween(status, 400, 599)) &&
    isPlainObject(headers) &&
    Object.entries(headers).every(isHeader) &&
    isOptionalText(description);
  if (!fits || Object.keys(others).length > 0) {
    throw new TypeError(
      '@Returns takes the option exact, which is true or false, and status, from 200 to 299 or from 400 to 599, ' +
        "and description, and headers such as { Location: 'The new order' }",
    );
  }
}

/**
 * Says what a DTO is answered with. A plain object that the handler returns is cut down to that class's properties.
 * With `exact`, so is an entity that extends the class.
 *
 * A class can have one for each status, and several for one status are a union. The first success is sent unless the
 * handler sets another status. The compiler refuses a success that disagrees with the class's `$returns`.
 *
 * @example
 * ```ts
 * @Returns(Order, { status: 201, headers: { Location: 'The new order' } })
 * @Returns(OutOfStock, { status: 409 })
 * class PlaceOrder { declare readonly $returns?: Order; }
 * ```
 */
export function Returns<T>(
  type: Class<T>,
  options?: ReturnsOptions & { status?: 200 | 201 | 202 | 203 | 204 | 205 | 206 | 207 | 208 | 226 },
): ReturnsDecorator<T, T extends Uint8Array ? object : T>;
/** The same for a list, as in `@Returns([Order])`. */
export function Returns<T>(
  type: readonly [Class<T>],
  options?: ReturnsOptions & { status?: 200 | 201 | 202 | 203 | 204 | 205 | 206 | 207 | 208 | 226 },
): ReturnsDecorator<T[], (object & Iterable<T | null>) | AsyncIterable<T | null>>;
/** The same for an error's status, which `$returns` says nothing of. */
export function Returns(type: ResponseType, options?: ReturnsOptions): ClassDecorator;
export function Returns(type: ResponseType, options: ReturnsOptions = {}): ClassDecorator {
  checkReturns(type, options);
  const { exact, status, itemName, headers, description } = options;
  return (target: object, context?: unknown) => {
    assertLegacyDecorator('Returns', context);
    annotationsOf(target).returns.unshift({ type, exact, status, itemName, headers: { ...headers }, description });
    markClass(target);
  };
}

/**
 * Documents an error that an operation may answer with, in the app's error layout. A subclass inherits it.
 *
 * @example
 * ```ts
 * @Throws(404, 'No order has this id')
 * class GetOrder { @IsInt() id!: number; }
 * ```
 */
export function Throws(status: number, description?: string): ClassDecorator {
  if (!isBetween(status, 400, 599) || !isOptionalText(description)) {
    throw new TypeError('@Throws takes a status from 400 to 599, and a description');
  }
  return (target: object, context?: unknown) => {
    assertLegacyDecorator('Throws', context);
    annotationsOf(target).throws.unshift({ status, description });
    markClass(target);
  };
}
