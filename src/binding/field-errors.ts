import { refusal, type FieldError, type HttpError } from '../errors/http-error';
import type { Locator } from '../input/read-marks';
import { isValid } from '../model/presence';
import type { ValueType } from '../model/shape';
import { synchronous } from '../runtime/promises';
import type { Issue } from './issues';
import { formatPath, stepsOf, type Key } from './path';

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
  /** Where the value stands in a document or in the request, such as `row 3, column "Qty"` or `header X-Tenant`. */
  location: string | undefined;
}

/** How one request's bad fields are reported. */
export interface Reporting extends Locator {
  /** The steps before each path, such as a batch item's index. */
  readonly prefix?: readonly Key[];
  /** The header, cookie or route variable that a path starts in, where its name is not the field's. */
  readonly sourceOf?: (path: readonly Key[]) => string | undefined;
  /** Whether the request should have had a body, and has none. */
  readonly isEmpty?: boolean;
  /** Then nobody asks for the fields' steps, and a stack trace would show only Express and this library. Both are costly. */
  readonly isAtRoute?: boolean;
  /** The `validationStatus` option. */
  readonly status?: number;
  /** The `messages` option, with its request. */
  readonly translate?: (issue: FieldIssue) => unknown;
}

const paths = new WeakMap<FieldError, readonly Key[]>();

/** The steps of a field's name. They are known only where binding made the error, and not at a route. */
export const stepsOfField = (error: FieldError): readonly Key[] => paths.get(error) ?? [error.fieldName];

function nameOf(type: ValueType): string {
  if (type.kind === 'converted') return type.converter.type.name;
  if (type.kind === 'number' && type.integer) return 'integer';
  return type.kind === 'map' || type.kind === 'union' ? 'object' : type.kind;
}

/** The option that takes a blank, if the property's rules would. */
function adviceOnBlank({ property }: Issue): string | undefined {
  const isText = property?.type.kind === 'string' || property?.type.kind === 'any';
  return isText && isValid(property, '', {}) ? "The option blank: 'keep' takes a blank as an empty string" : undefined;
}

/** Says why a value is missing. All that a missing column has caused, in any row, becomes one issue. */
function withCauses(issues: readonly Issue[], { absence }: Reporting): Issue[] {
  const columns = new Set<string>();
  return issues.flatMap((issue) => {
    const steps = stepsOf(issue.path);
    const cause = issue.missing ? absence?.(steps) : undefined;
    if (cause === 'blank' && !issue.isCustom)
      return { ...issue, message: `${issue.message}, but is blank`, advice: adviceOnBlank(issue) };
    if (cause !== 'no column') return issue;
    const column = formatPath(steps.filter((step) => typeof step === 'string'));
    if (columns.size === columns.add(column).size) return [];
    return { ...issue, code: 'Required', message: `The column "${issue.path.key}" is missing from the file` };
  });
}

/** The first advice that there is. The summary has only the first field's message, so advice on another names it. */
function adviceAmong(
  issues: readonly Issue[],
  errors: readonly FieldError[],
  { advise }: Reporting,
): string | undefined {
  const first = issues[0] && (advise?.(stepsOf(issues[0].path)) ?? issues[0].advice);
  const index = first ? -1 : issues.findIndex(({ advice }) => advice);
  return index < 0 ? first : `${issues[index]!.advice} (${errors[index]!.fieldName})`;
}

function withoutStack(make: () => HttpError): HttpError {
  const { stackTraceLimit } = Error;
  // It is read-only under --frozen-intrinsics.
  Reflect.set(Error, 'stackTraceLimit', 0);
  try {
    return make();
  } finally {
    Reflect.set(Error, 'stackTraceLimit', stackTraceLimit);
  }
}

/** The 400 for a request's bad fields. */
export function validationError(found: readonly Issue[], reporting: Reporting): HttpError {
  const { prefix = [], locate, sourceOf, translate, isEmpty, isAtRoute } = reporting;
  const issues = found.some(({ missing }) => missing) ? withCauses(found, reporting) : found;
  let isTranslated = false;
  const errors = issues.map(({ path, code, message, type, constraints, context, isWorded, missing = false }, index) => {
    const steps = stepsOf(path);
    const source = sourceOf?.(steps);
    const location = source ?? locate?.(steps);
    const error = {
      errorCode: code,
      fieldName: formatPath([...prefix, ...steps]),
      message: location && !(source && isWorded) ? `${message} (${location})` : message,
    };
    if (!isAtRoute) paths.set(error, steps);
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
  const count = errors.length > 1 && !isTranslated ? `, and ${errors.length - 1} more` : '';
  const lacksBody =
    isEmpty && !isTranslated && issues.some(({ property }) => property && (property.from?.source ?? 'body') === 'body');
  const advice = isTranslated ? undefined : adviceAmong(issues, errors, reporting);
  const code = issues[0]?.code === 'InvalidEncoding' ? 'InvalidEncoding' : 'ValidationFailed';
  const message = `${lacksBody ? 'The body is empty: ' : ''}${first}${count}${advice ? `. ${advice}` : ''}`;
  const make = (): HttpError => refusal(code, message, { errors }, reporting.status);
  return isAtRoute ? withoutStack(make) : make();
}
