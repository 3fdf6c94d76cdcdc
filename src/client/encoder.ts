import { MAX_DEPTH } from '../model/limits';
import { isPlainObject, setKey, type PlainObject } from '../model/plain-data';
import { formatBytes } from '../model/scalars/scalars';
import { ANY, type Class, type Shape, type TypeOfKind, type ValueType } from '../model/shape';
import type { Contract } from './contract';
import { fieldsOf, type Field } from './field';
import { Unsendable } from './unsendable';

/** JSON keeps numbers, booleans and nulls apart from text. JSV, a query, a path and a header do not. */
export type Medium = 'json' | 'text';

export const NULL_AS_TEXT = 'is null, which only JSON can carry. Leave it undefined, or send it in a body';
const UNTYPED = 'has no declared type, so it would not arrive as it is. Give it @Type or a validator of its type';

/** Where a value stands. */
interface Site {
  readonly place: string;
  readonly depth: number;
  /** Something on the server makes sense of the value, or refuses it: a transform, or a type that it does not fit. */
  readonly judged: boolean;
}

const below = (site: Site, step: string): Site => ({ ...site, place: site.place + step, depth: site.depth + 1 });

/** Turns a DTO's values into plain data with wire names, by the shapes that the server reads them with. Files stay. */
export class Encoder {
  constructor(
    private readonly contract: Contract,
    private readonly medium: Medium,
  ) {}

  field({ value, type, place, property }: Field, depth = 0): unknown {
    return this.value(value, type, { place, depth, judged: property.transformed });
  }

  /** An object of these fields. */
  fields(fields: readonly Field[], depth = 0): PlainObject {
    const data: PlainObject = {};
    for (const field of fields) {
      if (field.value !== null || this.medium === 'json') setKey(data, field.property.name, this.field(field, depth));
      else if (!field.isEmptyDefault) throw new Unsendable(field.place, NULL_AS_TEXT);
    }
    return data;
  }

  private value(value: unknown, type: ValueType, site: Site): unknown {
    if (value === null) return null;
    if (type.kind === 'file') {
      if (value instanceof Blob) return value;
      throw new Unsendable(site.place, 'must be a File or a Blob');
    }
    if (typeof value === 'object') return this.object(value, type, site);
    if (typeof value === 'string') return this.text(value, site);
    if (typeof value !== 'number' && typeof value !== 'boolean' && typeof value !== 'bigint') {
      throw new Unsendable(site.place, `is of type ${typeof value}, which has no spelling`);
    }
    if (typeof value === 'number' && !Number.isFinite(value)) throw new Unsendable(site.place, 'is no finite number');
    if (typeof value === 'bigint' || this.medium === 'text') this.assertTyped(type, site);
    return typeof value === 'bigint' ? String(value) : value;
  }

  private text(text: string, { place }: Site): string {
    // JSON escapes these, but UTF-8 has no bytes for them.
    if (this.medium === 'text' && /\p{Surrogate}/u.test(text)) throw new Unsendable(place, 'has half a surrogate pair');
    return text;
  }

  private object(value: object, type: ValueType, site: Site): unknown {
    if (site.depth > MAX_DEPTH) throw new Unsendable(site.place.slice(0, 80), 'refers to itself, or is too deep');
    if (Array.isArray(value)) return this.list(value, type, site);
    if (!isPlainObject(value)) this.assertTyped(type, site);
    const converter = this.contract.model.converterFor(value.constructor);
    if (converter) return this.text(converter.format(value), site);
    if (value instanceof Date) {
      if (Number.isNaN(value.getTime())) throw new Unsendable(site.place, 'is an invalid date');
      return value.toISOString();
    }
    if (value instanceof Uint8Array) return formatBytes(value);
    if (value instanceof Blob) throw new Unsendable(site.place, 'is a file, so it needs @Upload or @RequestStream');
    if (value instanceof Set) return this.list([...value], type, site);
    if (value instanceof Map) return this.record([...value], type, site);
    if (type.kind === 'union') return this.variant(value, type, site);
    if (type.kind === 'object' && !type.shape.opaque) return this.instance(value, type.shape, site);
    return isPlainObject(value) ? this.record(Object.entries(value), type, site) : this.foreign(value, site);
  }

  /** An instance of a class that the property's type does not describe. */
  private foreign(value: object, site: Site): unknown {
    const { model } = this.contract;
    const [type, judged] = [value.constructor as Class, { ...below(site, ''), judged: true }];
    if (model.isDecorated(type)) return this.instance(value, model.shapeOf(type, 'in'), site);
    const { toJSON } = value as { toJSON?: unknown };
    if (typeof toJSON === 'function') return this.value(toJSON.call(value), ANY, judged);
    throw new Unsendable(site.place, `is a ${type.name}, which has no decorators, converter or toJSON`);
  }

  private list(items: readonly unknown[], type: ValueType, site: Site): unknown[] {
    // JSV's empty slot is a null item, but `[]` has one too.
    if (this.medium === 'text' && items.length === 1 && items[0] === null) {
      throw new Unsendable(`${site.place}[0]`, NULL_AS_TEXT);
    }
    return Array.from(items, (item, index) => this.item(item, type, below(site, `[${index}]`)));
  }

  private record(entries: readonly (readonly [unknown, unknown])[], type: ValueType, site: Site): PlainObject {
    const data: PlainObject = {};
    for (const [key, item] of entries) {
      if (typeof key !== 'string') throw new Unsendable(site.place, 'has a key that is no string');
      const inner = below(site, `.${key}`);
      if (item === null && this.medium === 'text') throw new Unsendable(inner.place, NULL_AS_TEXT);
      if (item !== undefined) setKey(data, this.text(key, site), this.item(item, type, inner));
    }
    return data;
  }

  private item(item: unknown, outer: ValueType, site: Site): unknown {
    if (outer.kind !== 'list' && outer.kind !== 'map') {
      return this.value(item, ANY, { ...site, judged: site.judged || outer.kind !== 'any' });
    }
    return this.value(item, outer.item, site);
  }

  private instance(value: object, shape: Shape, { place, depth }: Site): PlainObject {
    return this.fields(fieldsOf(value, shape, place, this.contract), depth + 1);
  }

  private variant(value: object, type: TypeOfKind<'union'>, site: Site): PlainObject {
    const { variants, discriminator, discriminatorKey } = type;
    const variant =
      variants.find(({ shape }) => value.constructor === shape.type) ??
      variants.find(({ name }) => name === (value as PlainObject)[discriminatorKey]) ??
      variants.find(({ shape }) => value instanceof shape.type);
    if (variant) return { ...this.instance(value, variant.shape, site), [discriminator]: variant.name };
    throw new Unsendable(site.place, `must be one of: ${variants.map(({ shape }) => shape.name).join(', ')}`);
  }

  private assertTyped(type: ValueType, { place, judged }: Site): void {
    if (type.kind === 'any' && !judged) throw new Unsendable(place, UNTYPED);
  }
}
