import { Generator } from '../../runtime/generate';
import { quickTest } from './inline-rules';
import type { Check, PropertyChecker } from './property-checker';

/** Code that is true if the property's rules apply to `value`. */
export function isCheckedTest(checker: PropertyChecker, code: Generator): string {
  const { excusesDefault, defaultValue } = checker.property;
  const excused = [undefined, null].filter((none) => checker.excuses(none)).map(String);
  if (excusesDefault) excused.push(code.constant(defaultValue));
  return ['true', ...excused.map((value) => `value !== ${value}`)].join(' && ');
}

/** What `value` must pass even with no validator to say so. */
export const presenceTests = ({ property: { required, refusesNull } }: PropertyChecker): string[] =>
  required ? ['value !== undefined && value !== null'] : refusesNull ? ['value !== null'] : [];

/** Code that is true only if the property's value, in `value`, passes. It is `undefined` if a rule has no such code. */
export function passTest(checker: PropertyChecker, code: Generator): string | undefined {
  const { property, runsUserCode } = checker;
  // A getter is the app's own code too.
  if (runsUserCode || property.wrapper || property.key in property.owner.prototype) return undefined;
  const tests = property.rules.filter(({ kind }) => kind === 'check').map((rule) => quickTest(rule, 'value', code));
  return tests.includes(undefined) ? undefined : ['true', ...tests, ...presenceTests(checker)].join(' && ');
}

/**
 * Writes straight-line code that lets good values through. A property that does not pass at once, or has a rule with
 * no quick test, goes to its own checker, and the others stay fast.
 */
export function generateCheck(checkers: readonly PropertyChecker[], general: Check): Check {
  const code = new Generator();
  const steps = checkers.map((checker) => {
    const [test, self] = [passTest(checker, code), code.constant(checker)];
    const slowly = `${self}.check(object, path, run);`;
    if (test === undefined) return slowly;
    return `value = object[${code.constant(checker.property.key)}];
      if (${isCheckedTest(checker, code)}) {
        if (${test}) { ${checker.descends ? `${self}.descend(object, value, path, run);` : ''} }
        else ${slowly}
      }`;
  });
  return code.build(
    'object, path, run',
    `if (run.failed !== undefined && run.failed.has(object)) return ${code.constant(general)}(object, path, run);
    let value;
    ${steps.join('\n')}`,
  );
}
