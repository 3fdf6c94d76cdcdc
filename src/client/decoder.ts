import { TransformationType } from 'class-transformer';
import { lineageOf } from '../model/metadata/origins';
import { scalarOf } from '../model/scalars/scalar-table';
import { ANY, itemTypeOf, spellingOf, type Class, type Property, type Shape, type ValueType } from '../model/shape';
import { getKey, isPlainObject, recordOf, setKey, type PlainObject } from '../runtime/plain-data';
import type { ClientContract } from './contract';

/** A response's class may need arguments, which nothing here can give. */
function blankOf(type: Class): PlainObject {
  try {
    return new (type as new () => PlainObject)();
  } catch {
    return Object.create(type.prototype as object) as PlainObject;
  }
}

/** A getter or a method was written into the response, but the instance has its own. */
function assign(instance: PlainObject, key: string, value: unknown): void {
  const inherited = lineageOf(instance.constructor as Class)
    .map(({ prototype }) => Object.getOwnPropertyDescriptor(prototype, key))
    .findLast(Boolean);
  if (!inherited || inherited.set) instance[key] = value;
}

/** Makes instances of a response's JSON, by the shapes that the server wrote it with. Nothing is validated. */
export class Decoder {
  constructor(private readonly contract: ClientContract) {}

  /** `lenient`: a transform wrote the value, so it need not be of its type. */
  value(data: unknown, type: ValueType, place: string, lenient = false): unknown {
    if (typeof data === 'string' || (typeof data === 'number' && spellingOf(type))) {
      const row = scalarOf(type);
      const value = row?.json === 'text' ? row.parse(String(data), type) : data;
      if (value !== undefined || lenient) return value ?? data;
      const expected = type.kind === 'converted' ? type.converter.type.name : type.kind;
      throw new TypeError(`${place} in the response cannot be read as ${expected}.`);
    }
    if (type.kind === 'bigint' && Number.isInteger(data) && !Number.isSafeInteger(data)) {
      throw new TypeError(`${place} in the response is a JSON number that has lost digits.`);
    }
    const item = itemTypeOf(type);
    if (Array.isArray(data)) {
      const items = data.map((entry, index) => this.value(entry, item, `${place}[${index}]`, lenient));
      return type.kind === 'list' && type.container === 'set' ? new Set(items) : items;
    }
    if (!isPlainObject(data))
      return type.kind === 'bigint' && Number.isSafeInteger(data) ? BigInt(data as number) : data;
    if (type.kind === 'map' || (type.kind === 'list' && type.orRecord)) {
      const entries = Object.entries(data).map(
        ([key, entry]) => [key, this.value(entry, item, `${place}.${key}`, lenient)] as const,
      );
      return type.container === 'map' ? new Map(entries) : recordOf(entries);
    }
    if (item.kind === 'object') return this.instance(data, item.shape, place);
    if (item.kind !== 'union') return data;
    const { [item.discriminator]: chosen, ...rest } = data;
    const variant = item.variants.find(({ name }) => name === chosen);
    if (!variant) throw new TypeError(`${place} in the response has no known "${item.discriminator}".`);
    const instance = this.instance(rest, variant.shape, place);
    if (item.keepsDiscriminator) assign(instance, item.discriminatorKey, chosen);
    return instance;
  }

  private instance(data: PlainObject, shape: Shape, place: string): PlainObject {
    const instance = blankOf(shape.type);
    for (const key of shape.unsetKeys) delete instance[key];
    const sent = new Map<Property, unknown>();
    for (const [name, value] of Object.entries(data)) {
      const property = shape.find(name);
      if (property && (property.name === name || getKey(data, property.name) === undefined)) sent.set(property, value);
      // A field with no decorator may be unknown to the shape, and is in the response all the same.
      else if (!(name in instance) && shape.extraName(name) !== undefined) setKey(instance, name, value);
    }
    for (const property of shape.properties) {
      if (!sent.has(property) && !property.wrapper) continue;
      assign(instance, property.key, this.member(sent.get(property), data, shape, property, place));
    }
    return instance;
  }

  private member(data: unknown, obj: PlainObject, shape: Shape, property: Property, place: string): unknown {
    const { key, wrapper, transformed, explicitType } = property;
    if (wrapper && (data === undefined || data === null)) return wrapper.empty();
    const readers = this.contract.oneWayTransforms(shape, property, 'in');
    // As in class-transformer, a transform gets its value with only `@Type` applied.
    const type = readers.length > 0 && !explicitType ? ANY : (property.typeFor?.(obj) ?? property.type);
    const context = { key, obj, type: TransformationType.PLAIN_TO_CLASS, options: this.contract.model.transformer };
    const value = readers.reduce(
      (value: unknown, transform) => transform({ ...context, value }),
      this.value(data, type, `${place}.${key}`, transformed || readers.length > 0),
    );
    return wrapper && !(value instanceof wrapper.type) ? wrapper.wrap(value) : value;
  }
}
