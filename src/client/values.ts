// What the compiler asks of a call's values. Only `ValuesOf` is public: the other types are its steps.
import type { UploadedFile } from '../input/uploaded-file';

type Scalar = string | number | boolean | bigint | null | undefined | Date;

type Method = (...args: never[]) => unknown;

type RawContent = Blob | Uint8Array | ArrayBuffer | string | ReadableStream | AsyncIterable<Uint8Array | string>;

type IsSame<A, B> = (<X>() => X extends A ? 1 : 2) extends <X>() => X extends B ? 1 : 2 ? true : false;

/** It is a `Filled`. */
type IsMarked<V> = V extends unknown
  ? string extends keyof V
    ? false
    : '$filled' extends keyof V
      ? true
      : false
  : never;

/** One literal, such as `20`. */
type IsLiteral<V, All = V> = V extends string | number | boolean
  ? string extends V
    ? false
    : number extends V
      ? false
      : IsSame<V, All>
  : false;

/** `readonly size = 20` is the one initialiser that shows in a type. */
type IsConstant<T, K extends keyof T> = [IsLiteral<T[K]>] extends [true]
  ? IsSame<Pick<T, K>, Readonly<Pick<T, K>>>
  : false;

/** Without `strictNullChecks` every type takes `undefined`, as `any` does, and there that says nothing. */
type TakesUndefined<V> = undefined extends string
  ? false
  : unknown extends V
    ? false
    : undefined extends V
      ? true
      : false;

type IsMethod<V> = unknown extends V ? false : [NonNullable<V>] extends [Method] ? true : false;

type IsOptional<T, K extends keyof T> = Partial<Pick<T, K>> extends Pick<T, K> ? true : TakesUndefined<T[K]>;

type NeedOf<T, K extends keyof T> = K extends '$returns' | '$filled' | symbol
  ? 'none'
  : IsMethod<T[K]> extends true
    ? 'none'
    : true extends IsOptional<T, K> | IsMarked<T[K]> | IsConstant<T, K>
      ? 'optional'
      : 'required';

type Members<T> = { [K in keyof T as NeedOf<T, K> extends 'required' ? K : never]: ValueFor<T[K]> } & {
  [K in keyof T as NeedOf<T, K> extends 'optional' ? K : never]?: ValueFor<T[K]> | undefined;
};

/** A class that has methods and needs no data is no DTO but a value, such as an `Option`, and no literal stands for it. */
type Nested<T> = [Extract<T[keyof T], Method>] extends [never]
  ? Members<T>
  : object extends Members<T>
    ? T
    : Members<T>;

/** What a client gives for a property of this type. */
type ValueFor<V> = unknown extends V
  ? V
  : V extends Scalar
    ? V
    : V extends UploadedFile | Blob
      ? Blob
      : V extends Uint8Array
        ? Uint8Array
        : V extends readonly (infer Item)[]
          ? readonly ValueFor<Item>[]
          : V extends ReadonlyMap<infer Key, infer Item>
            ? ReadonlyMap<Key, ValueFor<Item>>
            : V extends ReadonlySet<infer Item>
              ? ReadonlySet<ValueFor<Item>>
              : V extends AsyncIterable<infer Item>
                ? [Item] extends [Uint8Array | string]
                  ? RawContent
                  : readonly ValueFor<Item>[]
                : Nested<V>;

/**
 * The values that a client gives for a DTO: its properties, at any depth, with no methods and no `$returns`. One that is
 * optional or `Filled` may be left out.
 */
export type ValuesOf<T> = [keyof Members<T>] extends [never] ? Record<string, never> : Members<T>;

/** No class passes for this, so a mistake in a class's values cannot fall through to the signature for an instance. */
export type Instance<T> = T & { readonly [Symbol.hasInstance]?: never };

/** The values may be left out if none is required. */
export type WithValues<T, Own> =
  object extends Members<T> ? [values?: ValuesOf<T>, own?: Own] : [values: ValuesOf<T>, own?: Own];

export type ItemOf<R> = R extends Iterable<infer Item> | AsyncIterable<infer Item> ? (R extends string ? R : Item) : R;
