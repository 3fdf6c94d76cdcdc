import { isPlainObject, type PlainObject } from '../runtime/plain-data';
import { synchronous } from '../runtime/promises';
import { builtInValidator, type Rule } from './metadata/rules';
import type { Property } from './shape';
import { unwrap } from './value-classes';

/** The options of class-validator that spare a missing value its rules. */
export interface SkipOptions {
  readonly skipMissingProperties?: boolean;
  readonly skipNullProperties?: boolean;
  readonly skipUndefinedProperties?: boolean;
}

const has = ({ rules }: Property, kind: Rule['kind']): boolean => rules.some((rule) => rule.kind === kind);

/** The checks that run whatever else the request holds. */
export const checksOf = (property: Property): Rule[] =>
  has(property, 'condition') ? [] : property.rules.filter(({ kind, conditional }) => kind === 'check' && !conditional);

/** A user's validator is never run to describe a class. Like most, it is taken to refuse only a value that is missing. */
export function passes(rule: Rule, value: unknown): boolean {
  if (!rule.builtIn) return value !== undefined && value !== null;
  const args = { value, constraints: [...rule.constraints], targetName: '', object: {}, property: '' };
  try {
    return builtInValidator(rule.metadata).validate(value, args) === true;
  } catch {
    return false;
  }
}

function itemsOf({ type }: Property, value: unknown): unknown[] {
  if (Array.isArray(value)) return value;
  if (value instanceof Set || value instanceof Map) return [...(value.values() as Iterable<unknown>)];
  return (type.kind === 'map' || type.kind === 'list') && isPlainObject(value) ? Object.values(value) : [value];
}

/** Whether an instance is valid with this in the property: null, nothing, or the property's default. */
export function isValid(property: Property, held: unknown, options: SkipOptions): boolean {
  const { type, wrapper } = property;
  if (property.partial && held === undefined) return true;
  const value = wrapper
    ? unwrap(wrapper, held instanceof wrapper.type ? held : synchronous(wrapper.empty(), 'A wrapper'))
    : held;
  const isMissing = value === undefined || value === null;
  if (has(property, 'condition') || (isMissing && has(property, 'optional'))) return true;
  const { skipMissingProperties, skipNullProperties, skipUndefinedProperties } = options;
  const skips = isMissing && (skipMissingProperties || (value === null ? skipNullProperties : skipUndefinedProperties));
  const holds = (rule: Rule): boolean =>
    (rule.each ? itemsOf(property, value) : [value]).every((item) => passes(rule, item));
  if (!checksOf(property).every((rule) => (skips && rule.name !== 'isDefined') || holds(rule))) return false;
  if (isMissing) return skips || !(property.required || (value === null && property.refusesNull));
  if (type.kind !== 'object' || !property.descends) return true;
  return type.shape.validated.every(
    (inner) => inner.supply || isValid(inner, (value as PlainObject)[inner.key], options),
  );
}

/** Whether a request is refused if it leaves the property out. */
export function isRequired(property: Property, options: SkipOptions = {}): boolean {
  const { defaultValue, transformed, exposed } = property;
  // An exposed property's transform runs on nothing too, and may make a value.
  return !(transformed && exposed && defaultValue === undefined) && !isValid(property, defaultValue, options);
}

/** Whether a class declares that a property always has a value from the request, even if no validator insists on one. */
export const expectsValue = ({ optional, defaultValue }: Property): boolean => !optional && defaultValue === undefined;
