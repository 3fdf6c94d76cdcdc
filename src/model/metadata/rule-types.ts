import type { EnumMember, ValueType } from '../shape';
import type { Rule } from './rules';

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
export function typeOfValues(values: readonly unknown[]): ValueType | undefined {
  const kinds = new Set(values.filter((value) => value !== null).map((value) => typeof value));
  const [kind] = kinds;
  if (kinds.size > 1) return undefined;
  if (kind === 'number') return { kind, integer: false };
  return kind === 'string' || kind === 'boolean' || kind === 'bigint' ? { kind } : undefined;
}

/** What some built-in validators, all on a value or all on its items, say of it. */
export class RuleEvidence {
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
