import { assertLegacyDecorator, markClass } from '../model/annotations';
import { ancestryOf } from '../model/metadata/origins';
import type { Class } from '../model/shape';
import type { Filter } from './options';
import { assertOptions } from './table';

const store = new WeakMap<object, readonly Filter[]>();

/**
 * Gives a DTO filters, wherever it is bound. A subclass inherits them, and so does a mapped type.
 *
 * @example
 * ```ts
 * @UseFilter({ beforeBind: ({ req }) => requireRole(req, 'admin') })
 * class DeleteUser { @IsInt() id!: number; }
 * ```
 */
export function UseFilter<T extends object = object>(...filters: Filter<T>[]): (target: Class<T>) => void {
  assertOptions({ filters }, '@UseFilter');
  return (target: object, context?: unknown) => {
    assertLegacyDecorator('UseFilter', context);
    // Decorators run from the bottom up.
    store.set(target, [...(filters as Filter[]), ...(store.get(target) ?? [])]);
    markClass(target);
  };
}

/** A base class's come first. */
export const filtersOf = (type: Class): Filter[] => ancestryOf(type).flatMap((ancestor) => store.get(ancestor) ?? []);
