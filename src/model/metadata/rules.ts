import {
  getMetadataStorage,
  IsOptional,
  ValidationTypes,
  type MetadataStorage,
  type ValidatorConstraintInterface,
} from 'class-validator';
import type { Class } from '../shape';
import { isValidatedMark, lineageOf, originsOf, validatorStoreFor } from './origins';

export interface Registered {
  name?: string;
  each: boolean;
  constraints: unknown;
  constraintCls: object;
}

/** Tells class-validator's own validators from a user's. */
export type BuiltInTest = (registered: Registered) => boolean;

/** The validator behind one of class-validator's own decorators. It has no state, and needs no container. */
export function builtInValidator({ constraintCls }: Registered): ValidatorConstraintInterface {
  return new (constraintCls as new () => ValidatorConstraintInterface)();
}

export function defaultMessageOf(registered: Registered, constraints: unknown): string | undefined {
  const args = { value: '', constraints: constraints as unknown[], targetName: '', object: {}, property: '' };
  return builtInValidator(registered)
    .defaultMessage?.(args)
    .replace(/each value in /g, '');
}

export type ValidationMetadata = ReturnType<MetadataStorage['getTargetValidationMetadatas']>[number] & {
  /** Only class-validator 0.14.3 and later have this. */
  validateIf?: (object: object, value: unknown) => boolean;
};

/** One class-validator decorator on a property. */
export interface Rule {
  /** `'check'` tests the value, `'optional'` is `@IsOptional`, `'condition'` is `@ValidateIf`. */
  readonly kind: 'check' | 'optional' | 'condition' | 'nested' | 'allow';
  /** class-validator's name for it, such as `minLength`. */
  readonly name: string;
  /** The decorator's arguments. */
  readonly constraints: readonly unknown[];
  /** Whether it applies to each item. */
  readonly each: boolean;
  /** Whether it is one of class-validator's own, and not a user's, whatever its name. */
  readonly builtIn: boolean;
  /** Whether it has a `validateIf` of its own. */
  readonly conditional: boolean;
  /** @internal */
  readonly metadata: ValidationMetadata;
}

/** The options of class-validator that say which rules count. */
export interface RuleOptions {
  groups?: string[];
  always?: boolean;
  strictGroups?: boolean;
}

let optionalSource: string | undefined;

/** Early versions of class-validator give `@IsOptional` no name, so it is known by its condition's source text. */
function isOptionalRule(metadata: ValidationMetadata): boolean {
  if (optionalSource === undefined) {
    class Probe {}
    IsOptional()(Probe.prototype, 'probe');
    optionalSource = String(metadataOf(Probe, {})[0]?.constraints[0]);
  }
  return String(metadata.constraints[0]) === optionalSource;
}

function kindOf(metadata: ValidationMetadata): Rule['kind'] {
  switch (metadata.type) {
    case ValidationTypes.CONDITIONAL_VALIDATION:
      return isOptionalRule(metadata) ? 'optional' : 'condition';
    case ValidationTypes.NESTED_VALIDATION:
      return 'nested';
    case ValidationTypes.CUSTOM_VALIDATION:
    case ValidationTypes.IS_DEFINED:
      return 'check';
    default:
      return 'allow';
  }
}

const rulesByTest = new Map<BuiltInTest, WeakMap<ValidationMetadata, Rule>>();

function ruleFor(metadata: ValidationMetadata, isBuiltIn: BuiltInTest): Rule {
  const rules = rulesByTest.get(isBuiltIn) ?? rulesByTest.set(isBuiltIn, new WeakMap()).get(isBuiltIn)!;
  let rule = rules.get(metadata);
  if (!rule) {
    const kind = kindOf(metadata);
    rule = {
      kind,
      name: constraintOf(metadata)?.name || metadata.type,
      constraints: (metadata.constraints as unknown[] | undefined) ?? [],
      each: metadata.each === true,
      builtIn: kind !== 'check' || isBuiltIn(metadata),
      conditional: metadata.validateIf !== undefined,
      metadata,
    };
    rules.set(metadata, rule);
  }
  return rule;
}

/** The condition that `PartialType` gives each property. It is `Property.partial` here, and no rule. */
export const isSent = (_object: object, value: unknown): boolean => value !== undefined;

const isPartialMark = ({ constraints }: ValidationMetadata): boolean =>
  (constraints as unknown[] | undefined)?.[0] === isSent;

/** All that class-validator has for a class. */
export function allMetadataOf(type: Class, options: RuleOptions = {}): ValidationMetadata[] {
  const { groups, always = false, strictGroups = false } = options;
  return validatorStoreFor(type).getTargetValidationMetadatas(type, '', always, strictGroups, groups);
}

const metadataOf = (type: Class, options: RuleOptions): ValidationMetadata[] =>
  allMetadataOf(type, options).filter((metadata) => !isPartialMark(metadata) && !isValidatedMark(metadata));

export const partialKeysOf = (type: Class): string[] =>
  allMetadataOf(type)
    .filter(isPartialMark)
    .map(({ propertyName }) => propertyName);

/** The record whose `instance` runs a rule. It comes from the user's container, if there is one. */
export function constraintOf(
  metadata: ValidationMetadata,
): ReturnType<MetadataStorage['getTargetValidatorConstraints']>[number] | undefined {
  return getMetadataStorage().getTargetValidatorConstraints(metadata.constraintCls)[0];
}

/** The properties that have a rule, a base class's first. */
export const validatedKeysOf = (type: Class): string[] =>
  lineageOf(type).flatMap((ancestor) => metadataOf(ancestor, {}).map(({ propertyName }) => propertyName));

/** The rules in force for a class, by property. With no options, that is all of them. */
export function rulesOf(type: Class, isBuiltIn: BuiltInTest, options: RuleOptions = {}): Map<string, Rule[]> {
  const byKey = new Map<string, Rule[]>();
  // class-validator lists a class's own rules before its base's. Properties keep their declared order.
  for (const ancestor of lineageOf(type).slice(0, -1)) {
    for (const { propertyName } of metadataOf(ancestor, options)) byKey.set(propertyName, []);
  }
  for (const metadata of metadataOf(type, options)) {
    byKey.set(metadata.propertyName, [...(byKey.get(metadata.propertyName) ?? []), ruleFor(metadata, isBuiltIn)]);
  }
  return byKey;
}

/**
 * Every rule that says something of a property's type. A subclass's validators replace its base's for the same
 * property, but the property's type stays.
 */
export function typeRulesOf(type: Class, isBuiltIn: BuiltInTest): Map<string, Rule[][]> {
  const byKey = new Map<string, Rule[][]>();
  for (const ancestor of lineageOf(type)) {
    for (const [key, list] of rulesOf(ancestor, isBuiltIn)) byKey.set(key, [list, ...(byKey.get(key) ?? [])]);
  }
  for (const [key, lists] of byKey) {
    const mappedFrom = originsOf(type, key).filter((origin) => !lineageOf(type).includes(origin));
    lists.push(...mappedFrom.toReversed().map((origin) => rulesOf(origin, isBuiltIn).get(key) ?? []));
  }
  return byKey;
}

/** The functions of a property's `@ValidateIf` decorators. */
export const conditionsOf = ({
  rules,
}: {
  readonly rules: readonly Rule[];
}): ((object: object, value: unknown) => unknown)[] =>
  rules.filter(({ kind }) => kind === 'condition').map(({ constraints }) => constraints[0] as never);
