// How an app teaches the library about classes of its own.
import { synchronous } from '../runtime/promises';
import type { Class } from './shape';

/**
 * Spells a value class as one piece of text, in the route, the query and every format.
 *
 * @example
 * const money: Converter<Money> = { type: Money, parse: (text) => Money.parse(text), format: (m) => m.toString() };
 * app.use(binding({ converters: [money] }));
 */
export interface Converter<T = unknown> {
  /** The value class. */
  type: Class<T>;
  /** Makes a value. Throwing or returning `undefined` is a 400 on the field; only an `HttpError`'s message is sent. */
  parse(text: string): T | undefined;
  /** Spells a value. */
  format(value: T): string;
  /** JSON Schema keywords that describe the text, such as `pattern` and `examples`. */
  schema?: Readonly<Record<string, unknown>>;
}

/**
 * A generic box such as `Option<T>`. Validators and responses see what is inside.
 *
 * @example
 * const option: Wrapper<Option<unknown>> = {
 *   type: Option, wrap: (value) => Option.some(value), empty: () => Option.none(), unwrap: (o) => o.orUndefined(),
 * };
 */
export interface Wrapper<W = unknown> {
  /** The box's class, or the base class of its cases. */
  type: Class<W>;
  /** Boxes a value that was sent. */
  wrap(value: unknown): W;
  /** The box for a value that is absent or null. */
  empty(): W;
  /** The value inside, or `undefined` for an empty box. */
  unwrap(wrapper: W): unknown;
}

/**
 * Runs after each instance of a class is filled, at any depth, and before it is validated.
 *
 * @example
 * const tidy: Reviver<Address> = { type: Address, revive: (address) => address.normalised() };
 */
export interface Reviver<T = unknown> {
  /** The class; its subclasses count too. */
  type: Class<T>;
  /** Changes the instance, or returns one to take its place. */
  revive(instance: T): T | undefined | void;
}

export const formatWith = (converter: Converter, value: unknown): string =>
  synchronous(converter.format(value), "A converter's format");

export const unwrap = (wrapper: Wrapper, box: unknown): unknown => synchronous(wrapper.unwrap(box), 'unwrap');
