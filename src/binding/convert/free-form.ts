import { weightOfRecord } from '../../model/limits';
import { isObject, isPlainObject } from '../../model/plain-data';
import { Unreadable } from '../../model/read-marks';
import { isMisfit, Partly } from '../issues';
import type { Key, Path } from '../path';
import type { Run } from '../run';

/** Free-form data passes as it is, unless its reader has marked a part of it. */
export function freeForm(value: unknown, parent: Path | undefined, key: Key, run: Run): unknown {
  if (value instanceof Unreadable) return run.refuseMarked(value, { parent, key });
  if (!Array.isArray(value) && !isPlainObject(value)) return value;
  run.budget.spend(Array.isArray(value) ? 1 : weightOfRecord(value));
  const path = { parent, key };
  let fits = true;
  const visit = (item: unknown, step: Key): void => {
    if (isObject(item) && isMisfit(freeForm(item, path, step, run))) fits = false;
  };
  if (Array.isArray(value)) value.forEach(visit);
  else for (const name in value) visit(value[name], name);
  return fits ? value : new Partly(value);
}
