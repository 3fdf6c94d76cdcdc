import { clip } from '../runtime/plain-data';

export type Key = string | number;

/** Where a value stands in the request. The root has no path. */
export interface Path {
  readonly parent: Path | undefined;
  readonly key: Key;
}

export function stepsOf(path: Path | undefined): Key[] {
  const steps: Key[] = [];
  for (let at = path; at; at = at.parent) steps.push(at.key);
  return steps.reverse();
}

/** Spells a path as `lines[1].quantity`. */
export function formatPath(steps: readonly Key[]): string {
  return steps.reduce<string>(
    (text, key, index) => text + (typeof key === 'number' ? `[${key}]` : `${index ? '.' : ''}${clip(key)}`),
    '',
  );
}
