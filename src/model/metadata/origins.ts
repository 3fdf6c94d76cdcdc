// A mapped type, ours or NestJS's, is a new class with copies of the two libraries' metadata. So that this library's
// decorators come along too, each leaves a mark among class-transformer's metadata that names the class it was on.
import { Transform, type TransformMetadata } from 'class-transformer';
import { Allow, getMetadataStorage, type MetadataStorage } from 'class-validator';
import type { Class } from '../shape';
import { transformerStore } from './transformer-store';

/** Nobody asks for this group, so class-transformer never runs a mark. */
const MARK = 'express-dto-binder mark';

const origins = new WeakMap<object, Class>();

export const isMark = ({ transformFn }: TransformMetadata): boolean => origins.has(transformFn);

/** A class and its base classes, the furthest base first. */
export function lineageOf(type: Class): Class[] {
  const base: unknown = Object.getPrototypeOf(type);
  return typeof base === 'function' && base.prototype ? [...lineageOf(base as Class), type] : [type];
}

/** class-validator's store, narrowed to a class and its bases. The whole store is searched class by class for each look-up. */
export function validatorStoreFor(type: Class): MetadataStorage {
  const storage = getMetadataStorage();
  const { validationMetadatas: all } = storage as unknown as { validationMetadatas: unknown };
  if (!(all instanceof Map)) return storage;
  const value = new Map(lineageOf(type).flatMap((one) => (all.has(one) ? [[one, all.get(one)] as const] : [])));
  return Object.create(storage, { validationMetadatas: { value } }) as MetadataStorage;
}

/** Notes that what `origin` says of a property holds for it in `type`, and in every class that is mapped from `type`. */
export function markOrigin(type: object, key: string | undefined, origin = type): void {
  const mark = ({ value }: { value: unknown }): unknown => value;
  origins.set(mark, origin as Class);
  Transform(mark, { groups: [MARK] })((type as Class).prototype as object, key as string);
}

/**
 * A mark among class-validator's metadata, which checks nothing and is no rule here. NestJS's `PartialType` makes
 * optional only what has a validator, and its `IntersectionType` puts a base's transforms in place of its subclass's.
 */
export function markAsValidated(type: object, key: string): void {
  const context = {};
  origins.set(context, type as Class);
  Allow({ context })((type as Class).prototype as object, key);
}

export const isValidatedMark = ({ context }: { context?: unknown }): boolean => origins.has(context as object);

/** The marks on this very class, for one property or for all. */
function marksOn(type: Class, key: string | undefined): object[] {
  const table = transformerStore()._transformMetadatas.get(type);
  if (!table) return [];
  const transforms = key === undefined ? [...table.values()].flat() : (table.get(key) ?? []);
  const rules = validatorStoreFor(type)
    .getTargetValidationMetadatas(type, '', false, false)
    .filter(({ target, propertyName }) => target === type && (key ?? propertyName) === propertyName);
  return [...transforms.map(({ transformFn }) => transformFn), ...rules.map(({ context }) => context as object)];
}

/** The classes whose decorators hold for a property: the class, its bases, and those it was mapped from. Later ones override. */
export function originsOf(type: Class, key?: string): Class[] {
  const classes = lineageOf(type).flatMap((ancestor) => {
    const named = marksOn(ancestor, key).flatMap((mark) => origins.get(mark) ?? []);
    const others = [...new Set(named)].filter((origin) => origin !== ancestor);
    // NestJS lists a class before its base.
    return [...others.flatMap((origin) => lineageOf(origin).filter((one) => others.includes(one))), ancestor];
  });
  return [...new Set(classes)];
}

/** The same for the decorators of the class itself. */
export const ancestryOf = (type: Class): Class[] => [...new Set(originsOf(type).flatMap(lineageOf))];

/** The properties that have a mark, a base class's first. */
export function markedKeysOf(type: Class): string[] {
  const entries = lineageOf(type).flatMap((one) => [...(transformerStore()._transformMetadatas.get(one) ?? [])]);
  return [...new Set(entries.flatMap(([key, list]) => (key !== undefined && list.some(isMark) ? key : [])))];
}
