import { Generator } from '../model/generate';
import type { Property, Shape } from '../model/shape';

/**
 * True if `JSON.stringify` makes the same of a list as of its projection: each item is of the class, or with `orPlain` a
 * plain object, and has only declared keys, in their order, with scalars that need no conversion.
 */
export type FlatListTest = (items: readonly unknown[], orPlain: boolean) => boolean;

/** `typesOf` gives the results of `typeof` for the values that are written as they are. */
export function generateFlatListTest(
  { type, properties }: Shape,
  typesOf: (property: Property) => readonly string[],
  omitNulls: boolean,
): FlatListTest | undefined {
  const isAsItIs = ({ key, name, transformed, typeFor }: Property): boolean =>
    key === name && key !== '__type' && !transformed && !typeFor && !(key in type.prototype);
  if (!properties.every(isAsItIs)) return undefined;
  const code = new Generator();
  const cases = properties.map((property, index) => {
    const fits = [...typesOf(property), 'undefined'].map((kind) => `typeof value === '${kind}'`);
    const test = [...fits, ...(omitNulls ? [] : ['value === null'])].join(' || ');
    const step = `value = item[key]; if (next > ${index} || !(${test})) return false; next = ${index + 1}; count++;`;
    return [property.key, step] as const;
  });
  // An exposed property is written even where it is not enumerable.
  const hidden = properties
    .filter(({ exposed }) => exposed)
    .map(({ key }) => code.constant(key))
    .map((key) => `(item[${key}] !== undefined && !Object.prototype.propertyIsEnumerable.call(item, ${key}))`);
  return code.build(
    'items, orPlain',
    `if (items.toJSON !== undefined) return false;
    for (let index = 0; index < items.length; index++) {
      const item = items[index];
      if (typeof item !== 'object' || item === null || item.toJSON !== undefined) return false;
      const prototype = Object.getPrototypeOf(item);
      if (prototype !== ${code.constant(type.prototype)} && !(orPlain && prototype === Object.prototype)) return false;
      let value, next = 0, count = 0;
      ${code.switchOnKeys('item', cases, 'return false;')}
      if (count === 0 || (count < ${properties.length} && (${['false', ...hidden].join(' || ')}))) return false;
    }
    return true;`,
  );
}
