import type { Request } from 'express';
import { validationError } from '../../binding/field-errors';
import type { Issue } from '../../binding/issues';
import { refusal, type FieldErrorCode } from '../../errors/http-error';
import type { XmlElement } from '../../formats/xml/element';
import { fitElement } from '../../formats/xml/fit';
import { Unreadable } from '../../input/read-marks';
import { parseDate } from '../../model/scalars/dates';
import { isContainer, parseNumber, scalarText } from '../../model/scalars/scalar-text';
import { typeAt, typeOfObject, type ValueType } from '../../model/shape';
import { stringifyJsv, type Property } from '../../public';
import {
  lookUp,
  parseTemplate,
  propertyOfVariable,
  routeNamesOf,
  takesRouteValue,
  variablesOf,
} from '../../routing/route-template';
import { clip, getKey, isPlainObject, recordOf, replaceValues, setKey } from '../../runtime/plain-data';
import type { SoapOperation } from './layouts';
import { fitsInLong, XS } from './schema-type';

/** The body and the route variables that the Body's element holds. */
export interface RequestValues {
  readonly body: unknown;
  readonly params: Request['params'];
}

const variables = new WeakMap<SoapOperation, ReadonlyMap<string, Property>>();

/** The operation's route variables, and the properties that a body cannot fill, by their names in `req.params`. */
function routePropertiesOf(target: SoapOperation): ReadonlyMap<string, Property> {
  const known = variables.get(target);
  if (known) return known;
  const { shape, operation } = target;
  const names = operation.routes.flatMap(({ path }) => parseTemplate(path).flatMap(variablesOf));
  const found = new Map(names.map((name) => [name, propertyOfVariable(shape, name)!]));
  for (const property of shape.properties) {
    const needsRoute = takesRouteValue(property, shape) && (shape.body ?? property.from);
    if (needsRoute && ![...found.values()].includes(property)) found.set(routeNamesOf(property)[0]!, property);
  }
  variables.set(target, found);
  return found;
}

/** A value in the message that cannot be used as a route variable. */
class BadValue extends Error {
  constructor(readonly issue: Issue) {
    super(issue.message);
  }
}

function refuse(name: string, problem: string, code: FieldErrorCode): never {
  throw new BadValue({ path: { parent: undefined, key: name }, code, message: `${clip(name)} ${problem}` });
}

function assertReadable(value: unknown, name: string): void {
  if (value instanceof Unreadable) refuse(name, value.problem, value.code);
  if (isContainer(value)) for (const inner of Object.values(value)) assertReadable(inner, name);
}

/** A route's value is text, and JSV for a list or an object. */
function routeText(value: unknown, { name, type }: Property): string {
  assertReadable(value, name);
  if (!isContainer(value)) return scalarText(value);
  if (type.kind === 'string') refuse(name, 'must be a string', 'InvalidValue');
  return stringifyJsv(value);
}

/**
 * A message has no route, so its element also holds what a route would. Those values go to `req.params`, where binding
 * looks for them, and so does a guard in `use`.
 */
function split(content: XmlElement, target: SoapOperation, mount: Request['params']): RequestValues {
  const { shape } = target;
  const type = { kind: 'object', shape } as const;
  const fitted = confine(fitElement(content, type, target.spell), type);
  const params: Request['params'] = {};
  if (!isPlainObject(fitted))
    throw refusal('MalformedBody', `The Body's element must hold the fields of ${shape.name}`);
  const rest = recordOf(Object.entries(fitted));
  for (const [variable, property] of routePropertiesOf(target)) {
    const value = getKey(fitted, property.name);
    const sent = value === undefined || value === null ? undefined : routeText(value, property);
    // As on a route, the mount path wins, however it spells the variable.
    const mounted = lookUp(mount, routeNamesOf(property));
    if ((mounted ?? sent) !== undefined) setKey(params, variable, mounted ?? sent);
    if (!(shape.body ?? property.from)) continue;
    // Binding will not see the message's own value.
    if (target.rejectsConflicts && sent !== undefined && (mounted ?? sent) !== sent) {
      refuse(property.name, 'has one value in the route and another in the body', 'ConflictingValues');
    }
    delete rest[property.name];
  }
  if (!shape.body) return { body: rest, params };
  const { name } = shape.body;
  const stray = target.rejectsUnknown ? Object.keys(rest).find((key) => key !== name) : undefined;
  if (stray !== undefined) refuse(stray, 'is not a known field', 'UnknownField');
  return { body: getKey(rest, name), params };
}

/** The body and the route's values that a message has for its operation. */
export function valuesOf(content: XmlElement, target: SoapOperation, req: Request): RequestValues {
  try {
    return split(content, target, req.params);
  } catch (error) {
    if (!(error instanceof BadValue)) throw error;
    const { messages, validationStatus: status } = target.operation.describe(req).options;
    throw validationError([error.issue], { status, translate: messages && ((issue) => messages(issue, req)) });
  }
}

function problemOf(value: unknown, type: ValueType): string | undefined {
  if (type.kind === 'list' && isPlainObject(value)) return 'must be a list';
  if (typeof value !== 'string') return undefined;
  if (type.kind === 'number' && type.integer) {
    return fitsInLong(parseNumber(value) ?? 0) ? undefined : 'must be an integer of at most 64 bits';
  }
  const date = type.kind === 'date' ? parseDate(value.trim(), type.zone) : undefined;
  return date && !XS.dateTime.spelling!.test(date.toISOString()) ? 'must be in the years 1 to 9999' : undefined;
}

/**
 * Marks what binding would take but the XSD does not. A handler that sent such a value back would fail, and that would
 * be the client's doing.
 */
function confine(value: unknown, type: ValueType): unknown {
  const problem = problemOf(value, type);
  if (problem) return new Unreadable(problem, value);
  if (Array.isArray(value) && type.kind === 'list') {
    const isTooDeep = (item: unknown): boolean => type.orNested === true && Array.isArray(item);
    return value.map((item) =>
      isTooDeep(item) ? new Unreadable('must not be a list', item) : confine(item, type.item),
    );
  }
  if (!isPlainObject(value) || type.kind === 'any') return value;
  const own = typeOfObject(type, value);
  replaceValues(value, (inner, key) => confine(inner, typeAt(own, `${key}`)));
  return value;
}
