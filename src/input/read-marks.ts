import type { FieldErrorCode } from '../errors/http-error';
import { getKey, isObject, isPlainObject, recordOf, setKey, type PlainObject } from '../runtime/plain-data';

/** What a reader leaves in place of one value that it cannot read. The binder reports it with the other bad fields. */
export class Unreadable {
  /**
   * @param problem - The rest of a sentence that starts with the field's name.
   * @param sent - What stood there.
   * @param advice - A sentence for the developer, which the error's summary has.
   */
  constructor(
    readonly problem: string,
    readonly sent: unknown,
    readonly code: FieldErrorCode = 'InvalidValue',
    readonly advice?: string,
  ) {}

  /** The message for the field of this name. */
  messageFor(field: string): string {
    return `${field} ${this.problem}`;
  }
}

/** Text that is not valid in its charset. `sent` has U+FFFD for the bad bytes. */
export class Undecodable extends Unreadable {
  constructor(
    readonly charset: string,
    sent: string,
  ) {
    super(`is not valid ${charset}`, sent, 'InvalidEncoding');
  }

  override messageFor(field: string): string {
    return `The text is not valid ${this.charset} in ${field}. Send UTF-8, or name its charset. The server's charset option can name it too`;
  }
}

export const repeated = (sent: unknown): Unreadable =>
  new Unreadable(
    'takes one value, but was sent more than once',
    sent,
    'RepeatedValue',
    'Send it once, or declare a list',
  );

/** A reader's tree with what was sent in place of each {@link Unreadable}. Only the parts that have one are copied. */
export function asSent(value: unknown): unknown {
  if (value instanceof Unreadable) return asSent(value.sent);
  if (!Array.isArray(value) && !isPlainObject(value)) return value;
  let copy: PlainObject | undefined;
  const keys = Array.isArray(value) ? undefined : Object.keys(value);
  for (let index = 0; index < (keys ?? (value as unknown[])).length; index++) {
    const key = keys ? keys[index]! : index;
    const item = (value as PlainObject)[key];
    const sent = isObject(item) ? asSent(item) : item;
    if (!isObject(item) || sent === item) continue;
    (copy ??= (Array.isArray(value) ? value.slice() : recordOf(Object.entries(value))) as PlainObject)[key] = sent;
  }
  return copy ?? value;
}

const blankGroups = new WeakMap<object, PlainObject>();

/** Notes that a form has inputs under this name, and that all are blank. `empty` is the text, object or list that they would make. */
export function markBlank(parent: object, name: string, empty: object | ''): void {
  if (!blankGroups.has(parent)) blankGroups.set(parent, {});
  setKey(blankGroups.get(parent)!, name, empty);
}

export const blankGroupIn = (parent: object, name: string): unknown => getKey(blankGroups.get(parent) ?? {}, name);

/** Why a body has no value for a property, where its reader knows more than that none was sent. */
export type Absence = 'blank' | 'no column';

/** What a reader can tell of the value at a path inside the body. */
export interface Locator {
  readonly locate?: (path: readonly (string | number)[]) => string | undefined;
  readonly absence?: (path: readonly (string | number)[]) => Absence | undefined;
  /** A sentence for the developer about a bad value there, such as the declaration that would leave its row out. */
  readonly advise?: (path: readonly (string | number)[]) => string | undefined;
}

/** A locator that hands each path on to the part of the body that it leads into. */
export function locatorBy(
  partOf: (path: readonly (string | number)[]) => [Locator, readonly (string | number)[]],
): Locator {
  return {
    locate(path) {
      const [part, inner] = partOf(path);
      return part.locate?.(inner);
    },
    absence(path) {
      const [part, inner] = partOf(path);
      return part.absence?.(inner);
    },
    advise(path) {
      const [part, inner] = partOf(path);
      return part.advise?.(inner);
    },
  };
}

const typed = new WeakSet<object>();

/** Marks a list or an object as JSON, although it stands among form fields. */
export function markTyped<T>(value: T): T {
  if (typeof value === 'object' && value !== null) typed.add(value);
  return value;
}

export function isMarkedTyped(value: object): boolean {
  return typed.has(value);
}
