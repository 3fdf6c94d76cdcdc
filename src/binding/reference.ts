import { plainToInstance } from 'class-transformer';
import { getMetadataStorage, validate, validateSync, type ValidationArguments } from 'class-validator';
import type { Rule } from '../model/metadata/rules';
import type { Property, Shape } from '../model/shape';
import type { PlainObject } from '../runtime/plain-data';
import { isMisfit } from './issues';
import { notedRequestOf, noteRequest } from './requests';

const SCALARS = new Set(['string', 'number', 'boolean', 'date', 'enum']);

/**
 * The values that `plainToInstance` sets rightly. It takes a record for one instance, loses `constructor` keys and
 * cannot say which transform threw, so the rest is set beside it.
 */
function suitsLibrary({ type, key, transformed, wrapper, typeFor }: Property, value: unknown, shape: Shape): boolean {
  if (transformed || wrapper || typeFor || key in shape.type.prototype) return false;
  // In a class that excludes all, it would copy nothing.
  if (shape.extraName(key) === undefined) return false;
  if (type.kind === 'list') return Array.isArray(value) && SCALARS.has(type.item.kind);
  return SCALARS.has(type.kind) && value !== undefined && !isMisfit(value);
}

/** Makes one instance with `plainToInstance`. `values` are by property, and converted already. */
export function instantiateWithLibrary(
  shape: Shape,
  values: readonly unknown[],
  store: (instance: object, index: number) => void,
): object {
  const suited = shape.properties.map((property, index) => suitsLibrary(property, values[index], shape));
  const plain = Object.fromEntries(shape.properties.flatMap(({ key }, i) => (suited[i] ? [[key, values[i]]] : [])));
  const instance = plainToInstance(shape.type as new () => PlainObject, plain, { ignoreDecorators: true });
  shape.properties.forEach(({ key, defaultValue }, index) => {
    if (!suited[index]) return store(instance, index);
    if (defaultValue !== undefined || shape.unsetKeys.includes(key)) return;
    // Keys are added in declared order, whichever way their values came.
    const value = instance[key];
    delete instance[key];
    instance[key] = value;
  });
  return instance;
}

/**
 * Has class-validator see one rule only. Its first act is to ask the store for the class's rules, and the answer below
 * removes itself then, so nothing else ever meets it.
 */
function withOnly<T>(rule: Rule, call: () => T): T {
  const storage = getMetadataStorage();
  const restore = (): boolean => Reflect.deleteProperty(storage, 'getTargetValidationMetadatas');
  storage.getTargetValidationMetadatas = () => {
    restore();
    // The condition has been asked already, and the library's own message would expand tokens in the client's text.
    return [{ ...rule.metadata, validateIf: undefined, message: 'broken' }];
  };
  try {
    return call();
  } finally {
    restore();
  }
}

/** Tests one rule with class-validator's `validate`. */
export function passesInLibrary(rule: Rule, args: ValidationArguments): boolean | Promise<boolean> {
  const { object, property } = args;
  const value: unknown = args.value;
  // class-validator reads the property itself, and must find what is inside a wrapper or a record.
  const same = Object.is((object as PlainObject)[property], value);
  const subject = same ? object : (Object.create(object, { [property]: { value } }) as object);
  if (!same) noteRequest(subject, notedRequestOf(object));
  if (rule.builtIn) return withOnly(rule, () => validateSync(subject)).length === 0;
  return withOnly(rule, () => validate(subject)).then((errors) => errors.length === 0);
}
