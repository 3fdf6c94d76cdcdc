// This file holds on to every validator of class-validator, so nothing that a browser loads may import it.
import * as classValidator from 'class-validator';
import { defaultMessageOf, type Registered } from './rules';

type Decorate = (...args: unknown[]) => PropertyDecorator;

/** Validators whose name is not their decorator's, letter case aside. */
const DECORATOR_NAMES: Record<string, string> = { islength: 'length' };

let decorators: Map<string, Decorate> | undefined;

function decoratorNamed(name: string): Decorate | undefined {
  decorators ??= new Map(
    Object.entries(classValidator)
      .filter(([key]) => /^(Is|Array|Min|Max|Length|Matches|Equals|Not|Contains)[A-Za-z0-9]*$/.test(key))
      .map(([key, value]) => [key.toLowerCase(), value as Decorate]),
  );
  const lower = name.toLowerCase();
  return decorators.get(Object.hasOwn(DECORATOR_NAMES, lower) ? DECORATOR_NAMES[lower]! : lower);
}

const originals = new Map<string, Registered | undefined>();

function originalNamed(name: string): Registered | undefined {
  if (!originals.has(name)) {
    class Probe {}
    decoratorNamed(name)?.({})(Probe.prototype, 'probe');
    originals.set(name, classValidator.getMetadataStorage().getTargetValidationMetadatas(Probe, '', false, false)[0]);
  }
  return originals.get(name);
}

/**
 * Tells class-validator's own validators from a user's, which may well be named `min` or `matches` too. The metadata
 * does not say, and a user's `validate` must not be called to find out. So a rule is taken for built in when it has
 * the name, the adapter class and the default message of one.
 */
export function isBuiltIn(registered: Registered): boolean {
  const original = registered.name === undefined ? undefined : originalNamed(registered.name);
  if (!original || original.name !== registered.name) return false;
  const source = (rule: Registered): string => Function.prototype.toString.call(rule.constraintCls);
  if (source(original) !== source(registered)) return false;
  try {
    return defaultMessageOf(original, registered.constraints) === defaultMessageOf(registered, registered.constraints);
  } catch {
    return false;
  }
}
