// A form's `address.street` and `address.city`, both left blank, make no address. That is right for an optional one. Where
// it turns out to be required, no input is named `address`, so the errors that an empty address has take that error's place.
import { isObject } from '../model/plain-data';
import { andThen } from '../model/promises';
import { blankGroupIn } from '../model/read-marks';
import { lookUp } from '../routing/route-variables';
import type { Binder } from './binder';
import type { Issue } from './issues';
import { formatPath, stepsOf, type Key } from './path';
import type { Run } from './run';

function stepInto(at: unknown, step: Key): unknown {
  return isObject(at) ? (blankGroupIn(at, String(step)) ?? lookUp(at, [String(step)])) : undefined;
}

function blankGroupAt(tree: unknown, steps: readonly Key[]): unknown {
  let isBlank = false;
  const found = steps.reduce((at: unknown, step) => {
    isBlank ||= isObject(at) && blankGroupIn(at, String(step)) !== undefined;
    return stepInto(at, step);
  }, tree);
  return isBlank ? found : undefined;
}

/** Whether a value was sent, but blank. */
export function isBlankIn(tree: unknown, steps: readonly Key[]): boolean {
  const sent = steps.reduce(stepInto, tree);
  return typeof sent === 'string' && sent.trim() === '';
}

/**
 * Moves the errors of groups of blank inputs to those inputs.
 *
 * @param trees - The form and the query, each laid out as the DTO is.
 */
export function spreadOverInputs(
  issues: readonly Issue[],
  trees: readonly unknown[],
  binder: Binder,
  newRun: () => Run,
): readonly Issue[] | Promise<readonly Issue[]> {
  if (issues.every(({ property }) => !property)) return issues;
  const nameOf = ({ path }: Issue): string => formatPath(stepsOf(path));
  const spread = (issue: Issue): readonly Issue[] | Promise<readonly Issue[]> => {
    const { property, path } = issue;
    const empty = property && trees.map((tree) => blankGroupAt(tree, stepsOf(path))).find(Boolean);
    if (!empty) return [issue];
    const run = newRun();
    binder.checkValue(property, empty, path, run);
    return andThen(run.issues(), (inner) =>
      inner.length > 0 ? spreadOverInputs(inner, trees, binder, newRun) : [issue],
    );
  };
  // Several rules of one property may have found it missing, and its inputs' errors are listed once.
  return issues.reduce<readonly Issue[] | Promise<readonly Issue[]>>(
    (before, issue, index) =>
      andThen(before, (list) => {
        const isRepeat = issue.property && index > 0 && nameOf(issues[index - 1]!) === nameOf(issue);
        if (isRepeat) return list.at(-1) === issues[index - 1] ? [...list, issue] : list;
        return andThen(spread(issue), (more) => [...list, ...more]);
      }),
    [],
  );
}
