// What keeps a class out of the one pass, or its rules. Each answer is a sentence that `explain` shows.
import { leafOf, shapesOf, type Property, type Shape, type ValueType } from '../../model/shape';
import { hasScalarCode } from '../convert/inline-scalars';
import type { ObjectBuilder } from '../convert/object-builder';
import type { Slot } from '../convert/slot';
import type { PropertyChecker } from '../validate/property-checker';

/** All that is compiled of one class. */
export interface CompiledClass {
  readonly builder: ObjectBuilder;
  readonly checkers: readonly PropertyChecker[];
}

const KINDS: Partial<Record<ValueType['kind'], string>> = {
  converted: 'has a converter',
  union: 'has a discriminator',
  stream: 'is a stream',
};

function obstacleIn({ property, needsObject }: Slot, shape: Shape): string | undefined {
  const { key, name, type, transformed, explicitType, wrapper, typeFor, listType } = property;
  const leaf = leafOf(type);
  if (typeFor) return 'has a @Type that looks at the data';
  // It could change input that the pass has read, which the general path may have to read again.
  if (needsObject) return 'has a @Transform that may read obj';
  if (property.supply) return undefined;
  if (wrapper) return 'is in a wrapper';
  if (name === '__proto__' || key in shape.type.prototype) return 'has a setter, or an inherited name';
  if (type.kind === 'list' && type.streams) return KINDS.stream;
  if (transformed && explicitType && !hasScalarCode(explicitType)) return 'has a @Transform of instances';
  if (listType && leaf.kind === 'any') return 'has rules for each item, but no type';
  if (shapesOf(leaf).some(({ supplied }) => supplied.length > 0)) return 'holds a class with @FromRequest';
  return KINDS[leaf.kind];
}

function firstOf<T extends { property: Property }>(
  { name }: Shape,
  all: readonly T[],
  find: (one: T) => string | undefined,
): string | undefined {
  const found = all.find(find);
  return found && `${name}.${found.property.key} ${find(found)}`;
}

/** Why the pass cannot make the instances of a class. The classes inside it are asked by themselves. */
export function obstacleToBuilding({ shape, revives, slots, suppliedSlots }: ObjectBuilder): string | undefined {
  if (revives) return `${shape.name} has a reviver`;
  return firstOf(shape, [...slots, ...suppliedSlots], (slot) => obstacleIn(slot, shape));
}

/** Why a class is validated only once the whole DTO is there. The app's own code may look at any of it. */
export function obstacleToChecking({ builder: { shape }, checkers }: CompiledClass): string | undefined {
  return firstOf(shape, checkers, ({ property, runsUserCode, descends }) => {
    const { key, type, transformed, wrapper, rules } = property;
    if (rules.some(({ kind, conditional }) => conditional || kind === 'condition')) return 'has a condition';
    if (runsUserCode) return 'has a validator of your own';
    if (wrapper || key in shape.type.prototype) return 'has a getter or a wrapper';
    return descends && (transformed || leafOf(type).kind !== 'object') ? 'may hold objects of any class' : undefined;
  });
}
