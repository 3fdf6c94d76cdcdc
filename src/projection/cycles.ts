import { MAX_DEPTH } from '../model/limits';
import type { ValueType } from '../model/shape';
import type { Projection } from './class-writer';

/** A `@Type` that looks at the data makes a new type each time. */
function isSameType(a: ValueType, b: ValueType): boolean {
  if (a === b || a.kind !== b.kind) return a === b;
  if (a.kind === 'object') return a.shape === (b as typeof a).shape;
  return 'item' in a && isSameType(a.item, (b as typeof a).item);
}

/**
 * Notes that an object is being projected, or throws if it stands inside itself. It may come again as another type,
 * since a smaller class can cut the cycle off.
 */
export function enter(value: object, type: ValueType, projection: Projection, depth: number): void {
  const { values, types } = (projection.trail ??= { values: [], types: [] });
  let returns = depth > 2 * MAX_DEPTH;
  for (let level = 0; level < depth - 1; level++)
    returns ||= values[level] === value && isSameType(types[level]!, type);
  if (returns) throw new Error('The response refers to itself, or is nested too deeply to be written');
  values[depth - 1] = value;
  types[depth - 1] = type;
}
