import 'reflect-metadata';
import { Exclude, type ExposeOptions } from 'class-transformer';
import { getMetadataStorage, ValidateIf } from 'class-validator';
import { annotationsOf, propertyAnnotationsOf, type MappedOrigin } from './annotations';
import { sampleOf } from './class-shape';
import { instanceMakerFor } from './mapped-instances';
import { ancestryOf, lineageOf, markedKeysOf, markOrigin, originsOf } from './metadata/origins';
import { allMetadataOf, isSent, type ValidationMetadata } from './metadata/rules';
import { TransformerMetadata } from './metadata/transformer-metadata';
import { transformerStore, type Table } from './metadata/transformer-store';
import type { Class } from './shape';

function tableOf<T>(table: Table<T>, type: Class): Map<string | undefined, T> {
  if (!table.has(type)) table.set(type, new Map());
  return table.get(type)!;
}

/** A class and its base may each hide or show a property, in one direction each. */
function inBothDirections<T extends { options: ExposeOptions }>(earlier: T, later: T): T {
  const directionOf = ({ options }: T): number => Number(!!options.toClassOnly) - Number(!!options.toPlainOnly);
  if (directionOf(earlier) === directionOf(later)) return later;
  return { ...later, options: { ...later.options, toClassOnly: undefined, toPlainOnly: undefined } };
}

function copyTransformerMetadata({ type, keeps }: MappedOrigin, target: Class): void {
  const copy = <T>(table: Table<T>, merge: (earlier: T, later: T) => T): void => {
    for (const [key, entry] of lineageOf(type).flatMap((ancestor) => [...(table.get(ancestor) ?? [])])) {
      if (key === undefined || !keeps(key)) continue;
      const earlier = table.get(target)?.get(key);
      const own = Array.isArray(entry) ? ([...(entry as unknown[])] as T) : { ...entry, target };
      tableOf(table, target).set(key, earlier ? merge(earlier, own) : own);
    }
  };
  const store = transformerStore();
  copy(store._typeMetadatas, (_, later) => later);
  copy(store._exposeMetadatas, inBothDirections);
  copy(store._excludeMetadatas, inBothDirections);
  // class-transformer runs a class's list from its end. Two origins may share a base.
  copy(store._transformMetadatas, (earlier, later) => [...later.filter((one) => !earlier.includes(one)), ...earlier]);
}

/** A class's own `@Exclude()` is not inherited, so each property that it has hidden gets one. */
function keepHidden({ type }: MappedOrigin, target: Class, keys: readonly string[]): void {
  const [input, output] = (['in', 'out'] as const).map((direction) => new TransformerMetadata(type, direction, {}));
  if (!input!.excludesAll) return;
  const annotations = propertyAnnotationsOf(type);
  const excluded = tableOf(transformerStore()._excludeMetadatas, target);
  for (const key of keys) {
    const { from, body, upload } = annotations.get(key) ?? {};
    const toClassOnly = !input!.isExposed(key) && !(from ?? body ?? upload);
    const [toPlainOnly, earlier] = [!output!.isExposed(key), excluded.get(key)];
    if (!toClassOnly && !toPlainOnly) continue;
    Exclude(toClassOnly && toPlainOnly ? {} : { toClassOnly, toPlainOnly })(target.prototype as object, key);
    if (earlier) excluded.set(key, inBothDirections(earlier, excluded.get(key)!));
  }
}

const decoratedKeysOf = (type: Class): string[] => [
  ...allMetadataOf(type).map(({ propertyName }) => propertyName),
  ...new TransformerMetadata(type, 'in', {}).keys,
  ...markedKeysOf(type),
];

/** Gives the keys of the properties that it has copied. */
function copyDecorators(origin: MappedOrigin, target: Class): string[] {
  const { type, keeps } = origin;
  const known = allMetadataOf(target);
  const rules = allMetadataOf(type).filter(({ propertyName }) => keeps(propertyName));
  for (const rule of rules) {
    const isSame = (one: ValidationMetadata): boolean =>
      one.constraintCls === rule.constraintCls &&
      one.propertyName === rule.propertyName &&
      one.type === rule.type &&
      one.constraints === rule.constraints;
    if (!known.some(isSame)) getMetadataStorage().addValidationMetadata({ ...rule, target });
  }
  copyTransformerMetadata(origin, target);
  const keys = [...new Set([...decoratedKeysOf(type), ...Object.keys(sampleOf(type) ?? {})])].filter(keeps);
  keepHidden(origin, target, keys);
  for (const ancestor of ancestryOf(type)) markOrigin(target, undefined, ancestor);
  for (const key of keys) {
    for (const one of originsOf(type, key)) markOrigin(target, key, one);
    const design: unknown = Reflect.getMetadata('design:type', type.prototype as object, key);
    if (design) Reflect.defineMetadata('design:type', design, target.prototype as object, key);
  }
  return keys;
}

function derive(kind: string, origins: readonly MappedOrigin[], isPartial = false): Class {
  if (origins.length === 0 || origins.some(({ type }) => typeof type !== 'function' || !type.prototype)) {
    throw new TypeError(`${kind}Type needs a DTO class. Is there a circular import?`);
  }
  class Mapped {
    constructor() {
      return makeInstance(this);
    }
  }
  annotationsOf(Mapped).mappedFrom = origins;
  Object.defineProperty(Mapped, 'name', { value: kind + origins.map(({ type }) => type.name).join('') });
  const keys = origins.flatMap((origin) => copyDecorators(origin, Mapped));
  const supplied = new Set([...propertyAnnotationsOf(Mapped)].flatMap(([key, { supply }]) => (supply ? key : [])));
  const isBlank = (key: string): boolean => isPartial && !supplied.has(key);
  const makeInstance = instanceMakerFor(Mapped, origins, decoratedKeysOf, isBlank);
  for (const key of keys.filter(isBlank)) ValidateIf(isSent, { always: true })(Mapped.prototype, key);
  return Mapped;
}

function setOf(keys: readonly PropertyKey[], caller: string): Set<string> {
  if (!Array.isArray(keys)) throw new TypeError(`${caller} needs a list of property names`);
  return new Set(keys.map(String));
}

/**
 * A DTO for a PATCH: any property may be left out, and none has a default. What is sent meets the original's rules, so
 * `null` is refused where the original refuses it.
 *
 * @example
 * class EditTask extends PartialType(NewTask) {}
 */
export function PartialType<T extends object>(type: Class<T>): new () => Partial<T> {
  return derive('Partial', [{ type, keeps: () => true }], true) as never;
}

/**
 * A DTO with only these properties of another, and their decorators and defaults.
 *
 * @example
 * class Login extends PickType(NewUser, ['email', 'password']) {}
 */
export function PickType<T extends object, K extends keyof T>(
  type: Class<T>,
  keys: readonly K[],
): new () => Pick<T, NoInfer<K>> {
  const picked = setOf(keys, 'PickType');
  return derive('Pick', [{ type, keeps: (key) => picked.has(key) }]) as never;
}

/**
 * A DTO with all but these properties of another, and their decorators and defaults.
 *
 * @example
 * class NewTask extends OmitType(Task, ['id']) {}
 */
export function OmitType<T extends object, K extends keyof T>(
  type: Class<T>,
  keys: readonly K[],
): new () => Omit<T, NoInfer<K>> {
  const omitted = setOf(keys, 'OmitType');
  return derive('Omit', [{ type, keeps: (key) => !omitted.has(key), omitted: [...omitted] }]) as never;
}

/**
 * A DTO with the properties of several. One that two of them have gets the decorators of both, `@IsOptional()` too.
 *
 * @example
 * class FindTasks extends IntersectionType(TaskFilter, Paging) {}
 */
export function IntersectionType<T extends Class<object>[]>(
  ...types: T
): new () => { [K in keyof T]: (part: T[K] extends Class<infer Part> ? Part : never) => void }[number] extends (
  all: infer All,
) => void
  ? All
  : never {
  return derive(
    'Intersection',
    types.map((type) => ({ type, keeps: () => true })),
  ) as never;
}
