// A field with no value is taken off the instance. But `delete` is slow, and V8 then keeps the object as a hash table, which
// slows all that reads it. So where that cannot be told apart, the instance is a copy that never had the field.
import { sampleOf } from '../../model/class-shape';
import { lineageOf } from '../../model/metadata/origins';
import type { Class, Shape } from '../../model/shape';
import type { Generator } from '../../runtime/generate';

/** Comments, and the static blocks that compilers add. */
const ASIDES = /^\s*(?:\/\/.*|\/\*[^]*?\*\/)|\bstatic\s*\{[^{}]*\}/gm;

const sourceOf = (member: unknown): string =>
  typeof member === 'function' ? Function.prototype.toString.call(member) : '';

/** Whether a class's source shows that a new instance has no private state, and is known to nothing else. */
function hasOnlyFields(type: Class): boolean {
  // A method does not run while an instance is made, unless the rest of the source calls it.
  const methods = Object.entries<{ value?: unknown; get?: unknown; set?: unknown }>(
    Object.getOwnPropertyDescriptors(type.prototype),
  )
    .flatMap(([key, { value, get, set }]) => (key === 'constructor' ? [] : [value, get, set]))
    .map(sourceOf);
  const source = methods.reduce((rest, method) => rest.replace(method, ''), sourceOf(type)).replace(ASIDES, '');
  return /^class\b/.test(source) && !/#|\\u|\b(?:this|super|constructor|accessor|eval)\b/.test(source);
}

/** The fields of a new instance, if a copy of them is as good as the instance. */
function copiedFieldsOf({ type, unsetKeys }: Shape): string[] | undefined {
  const sample = unsetKeys.length > 0 && lineageOf(type).every(hasOnlyFields) ? sampleOf(type) : undefined;
  const keys = sample && Reflect.ownKeys(sample);
  return keys?.every((key): key is string => typeof key === 'string' && !(key in type.prototype)) ? keys : undefined;
}

/** Code that makes an instance in the variable `object`. The value for the property of index 0 is in `v0`, and so on. */
export function newInstanceCode(shape: Shape, code: Generator): string {
  const { type, properties, supplied, unsetKeys } = shape;
  const made = `let object = new ${code.constant(type)}();`;
  const fields = copiedFieldsOf(shape);
  if (!fields) return made;
  function lacks(key: string): string {
    if (!unsetKeys.includes(key) || supplied.some((property) => property.key === key)) return 'false';
    const index = properties.findIndex((property) => property.key === key);
    return `(${index < 0 || `v${index} === undefined`} && whole[${code.constant(key)}] === undefined)`;
  }
  // `Object.create` would leave room for only four fields.
  const blank = Object.assign(function () {}, { prototype: type.prototype as object });
  const copy = (key: string): string =>
    `if (!${lacks(key)}) object[${code.constant(key)}] = whole[${code.constant(key)}];`;
  return `${made} const whole = object;
    if (${fields.map(lacks).join(' || ')}) { object = new ${code.constant(blank)}(); ${fields.map(copy).join('\n')} }`;
}

/** Code that takes the fields that still have no value off `object`. */
export function dropUnsetCode({ unsetKeys }: Shape, code: Generator): string {
  // From the last, because an older V8 can undo the latest property without making the object a hash table.
  const keys = unsetKeys.toReversed().map((key) => code.constant(key));
  return keys.map((key) => `if (object[${key}] === undefined && ${key} in object) delete object[${key}];`).join('\n');
}
