// A schema's facets are a property's validators, and hold for a response too.
import { argumentsFor, builtInTest } from '../../../binding/validate/run-rule';
import { conditionsOf, constraintOf, type Rule } from '../../../model/metadata/rules';
import { leafOf, type Property } from '../../../model/shape';
import { ignoreRejection, isPromise } from '../../../runtime/promises';

interface Facet {
  readonly rule: Rule;
  readonly passes: (owner: object, value: unknown) => boolean;
}

/** A response is written at once, so an async validator has no say. */
function facetsOfRule(rule: Rule): Facet[] {
  if (rule.builtIn) return [{ rule, passes: builtInTest(rule) }];
  const constraint = constraintOf(rule.metadata);
  if (!constraint || constraint.async) return [];
  const passes = (owner: object, value: unknown): boolean => {
    const result = constraint.instance.validate(value, argumentsFor(rule, owner, value));
    if (isPromise(result)) ignoreRejection(result);
    return Boolean(result);
  };
  return [{ rule, passes }];
}

const known = new WeakMap<Property, readonly Facet[]>();

function facetsOf(property: Property): readonly Facet[] {
  let facets = known.get(property);
  if (!facets) {
    const { rules, transformed, type } = property;
    // These are written as another value than their validators know.
    const isChanged = transformed || leafOf(type).kind === 'converted';
    facets = isChanged
      ? []
      : rules.filter(({ kind, conditional }) => kind === 'check' && !conditional).flatMap(facetsOfRule);
    known.set(property, facets);
  }
  return facets;
}

/** The name of a validator that refuses a property's value, or one of its items. */
export function brokenRule(property: Property, owner: object, value: unknown, isItem: boolean): string | undefined {
  const isList = Array.isArray(value);
  const applies = ({ each, name }: Rule): boolean =>
    isItem ? each : !isList || (!each && /^array(?:MaxSize|MinSize|NotEmpty)$/.test(name));
  const broken = facetsOf(property).find(({ rule, passes }) => applies(rule) && !passes(owner, value));
  if (!broken || !conditionsOf(property).every((condition) => condition(owner, value))) return undefined;
  const { name, constraints } = broken.rule;
  return constraints.length > 0 && constraints.every((one) => typeof one !== 'object')
    ? `${name}(${constraints.join(', ')})`
    : name;
}
