import type { Property, Shape } from '../model/shape';
import { Generator } from '../runtime/generate';

/**
 * Gives what `JSON.stringify` can take in place of a list's projection, if the list is flat: each item is of the class, or
 * with `orPlain` a plain object, and has only declared keys, in their order, with scalars that need no conversion.
 */
export type FlatList = (items: readonly unknown[], orPlain: boolean) => readonly unknown[] | undefined;

/** From V8 13.8, which Node 25 has, `JSON.stringify` is twice as fast for plain objects as for instances. That pays for a copy. */
const PREFERS_PLAIN = parseFloat(process.versions.v8) >= 13.8;

/** `typesOf` gives the results of `typeof` for the values that are written as they are. */
export function generateFlatList(
  { type, properties }: Shape,
  typesOf: (property: Property) => readonly string[],
  omitNulls: boolean,
): FlatList | undefined {
  const isAsItIs = ({ key, name, transformed, typeFor }: Property): boolean =>
    key === name && key !== '__type' && !transformed && !typeFor && !(key in type.prototype);
  if (!properties.every(isAsItIs)) return undefined;
  const code = new Generator();
  const cases = properties.map((property, index) => {
    const value = `v${index}`;
    const fits = [...typesOf(property), 'undefined'].map((kind) => `typeof ${value} === '${kind}'`);
    const test = [...fits, ...(omitNulls ? [] : [`${value} === null`])].join(' || ');
    const step = `${value} = item[key]; if (next > ${index} || !(${test})) return; next = ${index + 1}; count++;`;
    return [property.key, step] as const;
  });
  // An exposed property is written even where it is not enumerable.
  const hidden = properties
    .filter(({ exposed }) => exposed)
    .map(({ key }) => code.constant(key))
    .map((key) => `(item[${key}] !== undefined && !Object.prototype.propertyIsEnumerable.call(item, ${key}))`);
  const copy = `{ ${properties.map(({ key }, index) => `[${code.constant(key)}]: v${index}`).join(', ')} }`;
  return code.build(
    'items, orPlain',
    `if (items.toJSON !== undefined) return;
    let list = items;
    for (let index = 0; index < items.length; index++) {
      const item = items[index];
      if (typeof item !== 'object' || item === null || item.toJSON !== undefined) return;
      const prototype = Object.getPrototypeOf(item);
      if (prototype !== ${code.constant(type.prototype)} && !(orPlain && prototype === Object.prototype)) return;
      let next = 0, count = 0; ${properties.map((_, index) => `let v${index};`).join(' ')}
      ${code.switchOnKeys('item', cases, 'return;')}
      if (count === 0 || (count < ${properties.length} && (${['false', ...hidden].join(' || ')}))) return;
      if (${PREFERS_PLAIN} && prototype !== Object.prototype) {
        if (list === items) list = Array.from(items);
        list[index] = ${copy};
      }
    }
    return list;`,
  );
}
