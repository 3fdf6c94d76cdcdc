import { constraintOf, type Rule } from '../../model/metadata/rules';
import { Generator } from '../../runtime/generate';
import { noteRequest } from '../requests';
import { quickTest, usualTest } from './inline-rules';
import type { Check, PropertyChecker } from './property-checker';
import { argumentsFor, builtInTest, holds } from './run-rule';

/** Gives the code that takes over at a property's rule of this index. `call` is code for its `RuleCall`, if it has been tested. */
type HandOver = (index: number, call?: string) => string;

/** Code that calls a custom rule, and goes on only if that has plainly passed. */
function customCode(rule: Rule, code: Generator, handOver: (call?: string) => string): string {
  return `if (run.busy || run.skipsCustomRules) ${handOver()}
    {
      const validator = ${code.constant(constraintOf(rule.metadata))}?.instance;
      if (validator) {
        const args = ${code.constant(argumentsFor)}(${code.constant(rule)}, object, value);
        let result = true;
        try { result = validator.validate(value, args); } catch (error) { run.holdBack(error); }
        if (result !== true) ${handOver('{ validator, args, result }')}
      }
    }`;
}

function ruleCode(checker: PropertyChecker, rule: Rule, code: Generator, handOver: (call?: string) => string): string {
  if (rule.conditional || (!rule.builtIn && rule.each)) return handOver();
  if (!rule.builtIn) return customCode(rule, code, handOver);
  const quick = quickTest(rule, 'value', code) ?? usualTest(rule, 'value', code) ?? 'false';
  const subject = rule.each ? `${code.constant(checker)}.itemsIn(value)` : 'value';
  return `if (!(${quick}) && !${code.constant(builtInTest(rule))}(object, ${subject})) ${handOver('false')}`;
}

/**
 * Code that runs the conditions and rules of a property of `object`, in the checker's order, for as long as each passes. If
 * all do, it runs `passed`. It needs a variable `value`, and for the app's own code also `run`.
 */
export function rulesCode(checker: PropertyChecker, code: Generator, handOver: HandOver, passed: string): string {
  const { property, conditions, checks } = checker;
  const { key, required, refusesNull, excusesDefault, defaultValue } = property;
  const leaveAt = (values: string[]): string => values.map((one) => `if (value === ${one}) break rules;`).join(' ');
  const excused = [undefined, null].filter((none) => checker.excuses(none)).map(String);
  const skipped = leaveAt([undefined, null].filter((none) => checker.skips(none)).map(String));
  const rules = checks.map(
    (rule, index) => `${rule.name === 'isDefined' ? '' : skipped}
      ${ruleCode(checker, rule, code, (call) => handOver(index, call))}`,
  );
  const isMissing = required ? 'value === undefined || value === null' : `${refusesNull} && value === null`;
  return `rules: {
    value = object[${code.constant(key)}];
    ${leaveAt(excusesDefault ? [...excused, code.constant(defaultValue)] : excused)}
    ${checker.runsUserCode ? `${code.constant(noteRequest)}(object, run.request);` : ''}
    ${conditions.map((one) => `if (!${code.constant(holds)}(${code.constant(one)}(object, value), run)) break rules;`).join('\n')}
    ${rules.join('\n')}
    ${skipped}
    if (${isMissing}) ${handOver(checks.length)}
    ${passed}
  }`;
}

/** Whether good values of a property pass with no call of any validator. */
export function isInlined({ property, runsUserCode, checks }: PropertyChecker): boolean {
  // A getter is the app's own code too.
  if (runsUserCode || property.wrapper || property.key in property.owner.prototype) return false;
  return checks.every((rule) => quickTest(rule, 'value', new Generator()) !== undefined);
}

/** Writes straight-line code that lets good values through. From a rule that does not pass at once, its checker goes on. */
export function generateCheck(checkers: readonly PropertyChecker[], general: Check): Check {
  const code = new Generator();
  const steps = checkers.map((checker) => {
    const self = code.constant(checker);
    if (checker.property.wrapper) return `${self}.check(object, path, run);`;
    const handOver: HandOver = (index, call) =>
      `{ ${self}.resume(object, value, path, run, ${index}, ${call}); break rules; }`;
    const descend = checker.descends ? `${self}.descend(object, value, path, run);` : '';
    return `try { ${rulesCode(checker, code, handOver, descend)} } catch (error) { run.holdBack(error); }`;
  });
  return code.build(
    'object, path, run',
    `if (run.failed !== undefined && run.failed.has(object)) return ${code.constant(general)}(object, path, run);
    let value;
    ${steps.join('\n')}`,
  );
}
