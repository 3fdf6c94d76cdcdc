import { refusal, type FieldError, type HttpError } from '../errors/http-error';
import { synchronous } from '../model/promises';
import type { ValueType } from '../model/shape';
import { formatPath, stepsOf, type Key } from './path';
import type { Issue } from './run';

/** A bad field, as the `messages` option sees it. */
export interface FieldIssue extends FieldError {
  /** The validator's arguments, such as `[1, 100]` for `@Length(1, 100)`. For an enum, a discriminator or a file: a list of the choices. */
  constraints: readonly unknown[];
  /** The `context` option of the validator's decorator. */
  context: unknown;
  /** Whether the value is `undefined` or `null`, as that of a blank input is. */
  missing: boolean;
  /**
   * For a value that does not convert, what it should have been: `'string'`, `'integer'`, `'number'`, `'boolean'`,
   * `'date'`, `'bigint'`, `'bytes'`, `'enum'`, `'file'`, `'list'`, `'object'`, or the name of a converter's class.
   */
  expected: string | undefined;
  /** Where the value stands in a CSV, JSON Lines or XML document, such as `row 3, column "Qty"`. `message` ends with it. */
  location: string | undefined;
}

/** How one request's bad fields are reported. */
export interface Reporting {
  /** The steps before each path, such as a batch item's index. */
  readonly prefix?: readonly Key[];
  readonly locate?: (path: Key[]) => string | undefined;
  /** The `messages` option, with its request. */
  readonly translate?: (issue: FieldIssue) => unknown;
}

const paths = new WeakMap<FieldError, readonly Key[]>();

/** The steps of a field's name. Those of an error that binding did not make are not known. */
export const stepsOfField = (error: FieldError): readonly Key[] => paths.get(error) ?? [error.fieldName];

function nameOf(type: ValueType): string {
  if (type.kind === 'converted') return type.converter.type.name;
  if (type.kind === 'number' && type.integer) return 'integer';
  return type.kind === 'map' || type.kind === 'union' ? 'object' : type.kind;
}

/** The 400 for a request's bad fields. */
export function validationError(issues: readonly Issue[], { prefix = [], locate, translate }: Reporting): HttpError {
  let isTranslated = false;
  const errors = issues.map(({ path, code, message, type, constraints, context, missing = false }, index) => {
    const steps = stepsOf(path);
    const location = locate?.(steps);
    const error = {
      errorCode: code,
      fieldName: formatPath([...prefix, ...steps]),
      message: location ? `${message} (${location})` : message,
    };
    paths.set(error, steps);
    if (!translate) return error;
    const choices = type?.kind === 'enum' ? [type.members.map(({ value }) => value)] : undefined;
    const issue = {
      ...error,
      constraints: choices ?? constraints ?? [],
      context,
      missing,
      expected: type && nameOf(type),
      location,
    };
    const text = synchronous(translate(issue), 'The messages option');
    if (typeof text === 'string') [error.message, isTranslated] = [text, isTranslated || index === 0];
    return error;
  });
  const first = errors[0]?.message || 'The request is not valid';
  const hasCount = errors.length > 1 && !isTranslated;
  return refusal('ValidationFailed', hasCount ? `${first}, and ${errors.length - 1} more` : first, { errors });
}
