import { scalarText } from '../model/scalars/scalar-text';
import { ANY, MAX_DEPTH, streamsItems, type Class, type Shape, type ValueType } from '../model/shape';
import { Projector, variantOf, type Known } from '../projection/projector';
import { hasToJson, isObject, isPlainObject, setKey, type PlainObject } from '../runtime/plain-data';
import type { ClientContract } from './contract';
import { fieldsOf, Unsendable, type Field } from './field';

/** JSON keeps numbers, booleans and nulls apart from text. JSV, a query, a path and a header do not. */
export type Medium = 'json' | 'text';

export const NULL_AS_TEXT = 'is null, which only JSON can carry. Leave it undefined, or send it in a body';
const UNTYPED = 'has no declared type, so it would not arrive as it is. Give it @Type or a validator of its type';

/** Where a value stands. */
interface Site {
  readonly place: string;
  /** It needs no declared type, since the server gives it to a transform or refuses it by the type around it. */
  readonly judged: boolean;
}

/** Projects a DTO's values by the shapes that the server reads them with, and refuses what would not arrive. Files stay. */
export class RequestProjector extends Projector<Site, Class> {
  constructor(
    private readonly contract: ClientContract,
    private readonly medium: Medium,
  ) {
    super(contract.model);
  }

  field({ value, type, place, property }: Field, depth = 0): unknown {
    return this.value(value, type, { place, judged: property.transformed }, depth);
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

  private value(value: unknown, type: ValueType, site: Site, depth: number): unknown {
    const { place, judged } = site;
    if (value === null || (type.kind === 'file' && value instanceof Blob)) return value;
    if (streamsItems(type) && !Array.isArray(value)) throw new Unsendable(place, 'must be given as a list of its rows');
    if (type.kind === 'file') throw new Unsendable(place, 'must be a File or a Blob');
    if (typeof value === 'string') return this.leaf(value, site);
    if (!['object', 'number', 'boolean', 'bigint'].includes(typeof value)) {
      throw new Unsendable(place, `is of type ${typeof value}, which has no spelling`);
    }
    if (typeof value === 'number' && !Number.isFinite(value)) throw new Unsendable(place, 'is no finite number');
    if (depth > MAX_DEPTH && isObject(value))
      throw new Unsendable(place.slice(0, 80), 'refers to itself, or is too deep');
    const needsType = isObject(value)
      ? !Array.isArray(value) && !isPlainObject(value)
      : typeof value === 'bigint' || this.medium === 'text';
    if (needsType && type.kind === 'any' && !judged) throw new Unsendable(place, UNTYPED);
    if (isObject(value)) return this.object(value, type, site, depth);
    return typeof value === 'bigint' ? String(value) : value;
  }

  protected leaf(value: Date | Uint8Array | string, { place }: Site): string {
    if (value instanceof Date && Number.isNaN(value.getTime())) throw new Unsendable(place, 'is an invalid date');
    const text = scalarText(value);
    // JSON escapes these, but UTF-8 has no bytes for them.
    if (this.medium === 'text' && /\p{Surrogate}/u.test(text)) throw new Unsendable(place, 'has half a surrogate pair');
    return text;
  }

  protected keyed(value: object, known: Known<Class> | undefined, type: ValueType, site: Site, depth: number): unknown {
    const { place } = site;
    const instance = (shape: Shape): PlainObject =>
      this.fields(fieldsOf(value, shape, place, this.contract), depth + 1);
    if (value instanceof Blob) throw new Unsendable(place, 'is a file, so it needs @Upload or @RequestStream');
    if (type.kind === 'union') {
      const variant = variantOf(value, type);
      if (variant) return { ...instance(variant.shape), [type.discriminator]: variant.name };
      throw new Unsendable(place, `must be one of: ${type.variants.map(({ shape }) => shape.name).join(', ')}`);
    }
    if (type.kind === 'object' && !type.shape.opaque) return instance(type.shape);
    if (isPlainObject(value)) return this.record(Object.entries(value), type, site, depth);
    if (known?.rules) return instance(this.model.shapeOf(known.rules, 'in'));
    if (hasToJson(value)) return this.value(value.toJSON(), ANY, { place, judged: true }, depth + 1);
    throw new Unsendable(place, `is a ${value.constructor.name}, which has no decorators, converter or toJSON`);
  }

  protected override list(items: readonly unknown[], type: ValueType, site: Site, depth: number): unknown[] {
    // JSV's empty slot is a null item, but `[]` has one too.
    const isLost = this.medium === 'text' && items.length === 1 && items[0] === null;
    if (isLost) throw new Unsendable(`${site.place}[0]`, NULL_AS_TEXT);
    return super.list(items, type, site, depth);
  }

  protected item(value: unknown, outer: ValueType, step: string | number, site: Site, depth: number): unknown {
    const place = site.place + (typeof step === 'number' ? `[${step}]` : `.${step}`);
    if (value === null && typeof step === 'string' && this.medium === 'text') throw new Unsendable(place, NULL_AS_TEXT);
    const isDeclared = outer.kind === 'list' || outer.kind === 'map';
    const judged = site.judged || (!isDeclared && outer.kind !== 'any');
    const nests = outer.kind === 'list' && outer.orNested && Array.isArray(value);
    return this.value(value, nests ? outer : isDeclared ? outer.item : ANY, { place, judged }, depth + 1);
  }

  protected key(key: unknown, site: Site): string {
    if (typeof key !== 'string') throw new Unsendable(site.place, 'has a key that is no string');
    return this.leaf(key, site);
  }

  protected rulesOf(decorated: Class): Class {
    return decorated;
  }
}
