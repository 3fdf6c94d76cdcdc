import type { IsNumberOptions } from 'class-validator';
import { isPlainObject } from '../runtime/plain-data';
import type { Rule } from './metadata/rules';
import { scalarOf } from './scalars/scalar-table';
import { ANY, isStructured, type EnumMember, type ValueType } from './shape';

const NUMBER_RULES = new Set(['isNumber', 'min', 'max', 'isPositive', 'isNegative', 'isDivisibleBy']);
const DATE_RULES = new Set(['isDate', 'minDate', 'maxDate']);

/** Built-in validators that say nothing of a scalar's type. Every other one takes only strings. */
const UNTYPED_RULES = new Set([
  ...['isDefined', 'isEmpty', 'isNotEmpty', 'equals', 'notEquals', 'isIn', 'isNotIn', 'isInstance'],
  ...['isObject', 'isNotEmptyObject', 'isLatitude', 'isLongitude'],
]);

const isListRule = ({ name }: Rule): boolean => name === 'isArray' || name.startsWith('array');

function membersOf(entity: Record<string, string | number>): EnumMember[] {
  if (Array.isArray(entity)) return entity.map((value: string | number) => ({ name: String(value), value }));
  // A numeric enum also maps each value back to its name.
  return Object.entries(entity)
    .filter(([name, value]) => typeof entity[value] !== 'number' || String(entity[value]) !== name)
    .map(([name, value]) => ({ name, value }));
}

/** The type that all these values have, if it is a scalar. */
function typeOfValues(values: readonly unknown[]): ValueType | undefined {
  const kinds = new Set(values.filter((value) => value !== null).map((value) => typeof value));
  const [kind] = kinds;
  if (kinds.size > 1) return undefined;
  if (kind === 'number') return { kind, integer: false };
  return kind === 'string' || kind === 'boolean' || kind === 'bigint' ? { kind } : undefined;
}

/** What some built-in validators, all on a value or all on its items, say of it. */
class RuleEvidence {
  private readonly rules: Rule[];

  constructor(rules: readonly Rule[], each: boolean) {
    this.rules = rules.filter((rule) => rule.kind === 'check' && rule.builtIn && rule.each === each);
  }

  get saysAnything(): boolean {
    return this.rules.length > 0;
  }

  get saysList(): boolean {
    return this.rules.some(isListRule);
  }

  get saysObject(): boolean {
    return this.named('isObject', 'isNotEmptyObject') !== undefined;
  }

  /** The class that `@IsInstance` names. */
  get instanceOf(): unknown {
    return this.named('isInstance')?.constraints[0];
  }

  get scalar(): ValueType | undefined {
    const entity = this.named('isEnum')?.constraints[0];
    if (entity) return { kind: 'enum', members: membersOf(entity as Record<string, string | number>) };
    if (this.named('isString')) return { kind: 'string' };
    if (this.named('isInt')) return { kind: 'number', integer: true };
    const { allowInfinity, allowNaN } = (this.named('isNumber')?.constraints[0] ?? {}) as IsNumberOptions;
    if (allowInfinity || allowNaN) return { kind: 'number', integer: false, takesNonFinite: true };
    if (this.named(...NUMBER_RULES)) return { kind: 'number', integer: false };
    if (this.named('isBoolean')) return { kind: 'boolean' };
    if (this.named(...DATE_RULES)) return { kind: 'date' };
    if (this.rules.some((rule) => !isListRule(rule) && !UNTYPED_RULES.has(rule.name))) return { kind: 'string' };
    return typeOfValues([this.named('isIn', 'equals')?.constraints[0]].flat());
  }

  /** These take a number or its text. With nothing else to go by, a coordinate is a number. */
  get saysCoordinate(): boolean {
    return this.named('isLatitude', 'isLongitude') !== undefined;
  }

  private named(...names: string[]): Rule | undefined {
    return this.rules.find((rule) => names.includes(rule.name));
  }
}

/** All that is known of one property's type. */
export interface TypeClues {
  /** What `@Type` or `@Upload` says of the value or its items. */
  explicit: ValueType | undefined;
  /** The class that `@Type` names, which may be a container. */
  explicitClass: unknown;
  rules: readonly Rule[];
  /** The emitted `design:type`, if the compiler emits any. */
  design: unknown;
  defaultValue: unknown;
  /** `@MessageBody()`. */
  wholeBody: boolean;
  /** The type that a class stands for, if it is a scalar's, has a converter or has decorators. */
  typeOfClass: (type: unknown) => ValueType | undefined;
}

type Container = 'array' | 'set' | 'map' | 'record' | 'array or record';

function containerOfClass(type: unknown): Container | undefined {
  return type === Set ? 'set' : type === Map ? 'map' : type === Array ? 'array' : undefined;
}

const classOf = (value: unknown): unknown => (typeof value === 'object' ? value?.constructor : undefined);

/** Whether no value of the emitted type could pass the validators, which then win. */
function contradicts(design: unknown, own: RuleEvidence): boolean {
  if (design === Set || design === Map) return own.saysList || own.scalar !== undefined;
  return own.saysObject && [Array, String, Number, Boolean].includes(design as never);
}

function containerOf(clues: TypeClues, own: RuleEvidence): Container | undefined {
  const declared = [clues.explicitClass, own.instanceOf, clues.design, classOf(clues.defaultValue)]
    .map(containerOfClass)
    .find(Boolean);
  if (declared && declared !== 'array') return declared;
  if (own.saysList) return 'array';
  // A transform or a converter may well turn one piece of text into a list.
  if (declared && !own.scalar) return 'array';
  if (!clues.rules.some((rule) => rule.each)) return undefined;
  if (declared) return 'array';
  if (own.saysObject || isPlainObject(clues.defaultValue)) return 'record';
  // `Object` is what tsc emits for a record, and for `Line[] | null` too.
  if (clues.design === Object && !clues.wholeBody) return 'array or record';
  // `each` on a single value is harmless in class-validator, so people leave it there.
  if (clues.typeOfClass(clues.design) || own.scalar) return undefined;
  const describesItems = clues.explicit ?? clues.rules.some((rule) => rule.each && rule.kind === 'check');
  return describesItems || clues.wholeBody ? 'array' : 'array or record';
}

/** The same scalar, to which JSON's strings and numbers both convert. */
export function leniently(type: ValueType): ValueType {
  return scalarOf(type)?.mayBeLenient ? ({ ...type, lenient: true } as ValueType) : type;
}

/** `@Type` wins, but a validator can narrow it: `Number` to an integer, or to an enum. */
function narrowed(explicit: ValueType | undefined, byRules: ValueType | undefined): ValueType | undefined {
  if (!explicit || !byRules) return explicit ?? byRules;
  // No instance passes a scalar's validator. `@Type(() => ObjectId) @IsMongoId()` has always bound a string.
  if (explicit.kind === 'object') return byRules.kind === 'string' ? byRules : leniently(byRules);
  const narrows = byRules.kind === 'enum' && (explicit.kind === 'number' || explicit.kind === 'string');
  return narrows || byRules.kind === explicit.kind ? leniently(byRules) : explicit;
}

function singleType(clues: TypeClues, own: RuleEvidence): ValueType {
  const { explicit, design, defaultValue, typeOfClass } = clues;
  const designed = typeOfClass(design);
  const type =
    narrowed(explicit, own.scalar) ??
    typeOfClass(own.instanceOf) ??
    designed ??
    typeOfValues([defaultValue]) ??
    typeOfClass(classOf(defaultValue)) ??
    (own.saysObject || isPlainObject(defaultValue) ? { kind: 'map', item: ANY, container: 'record' } : undefined) ??
    (own.saysCoordinate ? { kind: 'number', integer: false } : ANY);
  return own.saysCoordinate && !own.scalar ? leniently(type) : type;
}

function itemType(clues: TypeClues, each: RuleEvidence): ValueType {
  const { explicit, defaultValue, typeOfClass } = clues;
  const item =
    narrowed(explicit, each.scalar) ??
    typeOfClass(each.instanceOf) ??
    (Array.isArray(defaultValue) ? typeOfValues(defaultValue) : undefined) ??
    (each.saysObject ? { kind: 'map', item: ANY, container: 'record' } : ANY);
  return each.saysList ? listOf(item, 'array', true) : item;
}

function listOf(item: ValueType, container: 'array' | 'set', unruled: boolean): ValueType & { kind: 'list' } {
  const orNested = unruled && !isStructured(item) && item.kind !== 'any' && item.kind !== 'file';
  return { kind: 'list', item, container, orNested };
}

/** Types come from `@Type`, else the validators, else `design:type`, else the default value. */
export function inferType(given: TypeClues): ValueType {
  const own = new RuleEvidence(given.rules, false);
  const clues = contradicts(given.design, own) ? { ...given, design: undefined } : given;
  const each = new RuleEvidence(clues.rules, true);
  const container = containerOf(clues, own);
  if (!container) return singleType(clues, own.saysAnything ? own : each);
  const item = itemType(clues, each);
  if (container === 'map' || container === 'record') return { kind: 'map', item, container };
  const list = listOf(item, container === 'set' ? 'set' : 'array', !each.saysAnything && clues.explicit !== undefined);
  const orSingle =
    !own.saysList && !isStructured(item) && clues.rules.some((rule) => rule.each && rule.kind === 'check');
  return { ...list, ...(orSingle && { orSingle }), ...(container === 'array or record' && { orRecord: true }) };
}
