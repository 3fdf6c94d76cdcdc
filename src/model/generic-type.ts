import { Exclude, Expose, Type } from 'class-transformer';
import { isPlainObject } from '../runtime/plain-data';
import { annotationsOf, classIn, type ResponseType } from './annotations';
import { onProperty } from './decorators';
import { transformerStore } from './metadata/transformer-store';
import type { Class } from './shape';

/** The values that a {@link ResponseType} stands for: `string` for `String`, and `Order[]` for `[Order]`. */
export type InstanceOf<R> = R extends readonly [infer Item]
  ? InstanceOf<Item>[]
  : R extends StringConstructor | NumberConstructor | BooleanConstructor
    ? ReturnType<R>
    : R extends Class<infer Instance>
      ? Instance
      : never;

interface MadeGeneric {
  /** Its name, and each property's key, class and whether it is a list. */
  readonly signature: readonly unknown[];
  readonly type: Class;
}

const made = /* @__PURE__ */ new WeakMap<Class, MadeGeneric[]>();

/** A subclass inherits all but the decorators of the class itself. */
function subclassOf(base: Class, name: string): Class {
  class Generic extends (base as Class<object>) {}
  const { _excludeMetadatas: excluded, _exposeMetadatas: exposed } = transformerStore();
  if (excluded.get(base)?.has(undefined)) Exclude()(Generic);
  if (exposed.get(base)?.has(undefined)) Expose()(Generic);
  annotationsOf(Generic).xml = annotationsOf(base).xml;
  return Object.defineProperty(Generic, 'name', { value: name });
}

/**
 * A generic class with the classes of some properties filled in, for requests, responses and documents. It is a
 * subclass, and the same arguments give the same one.
 *
 * @param name - Its name in documents. Default: as in `PageOfArticle`.
 * @example
 * ```ts
 * class Page<T> { @IsArray() items!: T[]; @IsInt() total!: number; }
 * const ArticlePage = GenericType(Page, { items: [Article] });
 * ```
 */
export function GenericType<C extends Class<object>, const P extends Readonly<Record<string, ResponseType>>>(
  type: C,
  properties: P & { readonly [K in Exclude<keyof P, keyof InstanceOf<C>>]: never },
  name?: string,
): new () => InstanceOf<C> extends infer T
  ? {
      [K in keyof T]: K extends keyof P
        ? [P[K], NonNullable<T[K]>] extends [Class, readonly unknown[]]
          ? InstanceOf<P[K]>[]
          : InstanceOf<P[K]>
        : T[K];
    }
  : never {
  const entries = isPlainObject(properties) ? Object.entries(properties) : [];
  if (classIn(type) !== type || entries.length === 0 || !entries.every(([, given]) => classIn(given))) {
    throw new TypeError('GenericType needs a class, and { property: Class or [Class] }. Is there a circular import?');
  }
  const fills = entries.map(([key, given]) => [key, classIn(given)!, Array.isArray(given)] as const);
  name ??= `${type.name}Of${[...new Set(fills.map(([, item]) => item))].map((item) => item.name).join('And')}`;
  const signature = [name, ...fills.flat()];
  const isSame = ({ signature: other }: MadeGeneric): boolean =>
    other.length === signature.length && other.every((part, index) => part === signature[index]);
  const known = made.get(type) ?? [];
  let filled = known.find(isSame);
  if (!filled) {
    made.set(type, [...known, (filled = { signature, type: subclassOf(type, name) })]);
    for (const [key, item, isList] of fills) {
      Type(() => item)(filled.type.prototype as object, key);
      onProperty('GenericType', { isList })(filled.type.prototype as object, key);
    }
  }
  return filled.type as never;
}

/** The class of a result in an envelope. With no `result`, its property takes any value. */
export function envelopeClassOf(
  { type, property }: { readonly type: Class; readonly property: string },
  result: ResponseType | undefined,
): Class {
  const name = result ? `${type.name}Of${classIn(result)!.name}${Array.isArray(result) ? 'List' : ''}` : type.name;
  return GenericType(type as Class<object>, { [property]: result ?? Object } as never, name);
}
