import { propertyAnnotationsOf, type PropertyAnnotations, type ReturnsAnnotation } from './annotations';
import { lineageOf } from './metadata/origins';
import { swaggerKeysOf } from './metadata/swagger-keys';
import type { Model } from './model';
import { allReturnsOf } from './responses';
import { leafOf, shapesIn, shapesOf, spellingOf, type Class, type Property, type Shape } from './shape';

const NO_DECORATORS =
  'has fields but no decorators, so a request would fill nothing. Give each property a validator or @Expose()';
const OR_KEEP = `To bind it unchecked, set unknown: 'keep' on the route, or on a binding() that is made before the route`;

const converted = new WeakSet<Class>();

/** Notes that some app of this process has a converter for a class. It binds nothing: it only holds back an error. */
export function noteConverter(type: Class): void {
  converted.add(type);
}

/** Something that is wrong with a class. */
export interface Fault {
  readonly type: Class;
  readonly message: string;

  /** The class that a converter would mend it for. */
  readonly needsConverter?: Class;
  /** The class can be served all the same. */
  readonly isWarning?: boolean;
}

export const hasConverter = (type: Class): boolean => lineageOf(type).some((one) => converted.has(one));

/** Whether the app around a route may yet turn out to have a converter for the class. Bare fields are a forgotten DTO. */
export function mayBeValueClass(type: Class): boolean {
  // Every class has `length`, `name` and `prototype`, and every prototype `constructor`.
  const hasMethods = (one: Class): boolean =>
    Reflect.ownKeys(one).length + Reflect.ownKeys(one.prototype as object).length > 4;
  return hasConverter(type) || lineageOf(type).some((one) => one.length > 0 || hasMethods(one));
}

const merged = new WeakMap<Shape, Map<string, PropertyAnnotations>>();

/** Merging them takes a pass over all of a class's rules for each property, so it is done once. */
const annotationsIn = (shape: Shape): Map<string, PropertyAnnotations> =>
  merged.get(shape) ?? merged.set(shape, propertyAnnotationsOf(shape.type)).get(shape)!;

/** The rest of a sentence that starts with the property's name. No option mends these, but for `wrappers`. */
function faultOf(property: Property, shape: Shape, complete: boolean): string | undefined {
  const { type, wrapper, name, from, xml } = property;
  const annotations = annotationsIn(shape).get(property.key);
  const leaf = leafOf(type);
  const twin = shape.properties.find((other) => other.name === name && other.from?.source === from?.source);
  if (twin !== property) return `has the same wire name as ${twin?.key}: "${name}"`;
  if (annotations?.body && property !== shape.body) return `cannot take the body: ${shape.body?.key} takes it`;
  if (annotations?.body && from) return 'takes the whole body, so it cannot have @From';
  if (shape.body && property !== shape.body && (property.upload || from?.source === 'body')) {
    return `can get nothing from the body: ${shape.body.key} takes all of it`;
  }
  if (!shape.xml.schema && (xml.as ?? 'element') !== 'element' && (leaf.kind === 'union' || leaf !== type)) {
    return `is no scalar, so it cannot be an XML ${xml.as}`;
  }
  if (annotations?.items && leaf.kind !== 'object') return 'has @MessageItems, but its function gives no DTO class';
  if (annotations?.spelling && (!spellingOf(leaf) || xml.date))
    return 'has @DateFormat, so it must be a Date with no date in its @Xml';
  if (xml.markup && (leaf.kind !== 'string' || xml.as === 'attribute'))
    return "is no element's string, so it cannot hold markup";
  if (xml.flags && leaf.kind !== 'number') return 'has flags in its @Xml, so it must be an integer. Give it @IsInt()';
  if (annotations?.csv && type.kind !== 'list') return 'has @Csv, but is no list';
  const lacksWrapper = complete && annotations?.wrapper && !wrapper;
  return lacksWrapper ? `is in ${annotations.wrapper!.name}, which is not in the wrappers option` : undefined;
}

/** The same for what `unknown: 'keep'` would bind unchecked. */
function uncheckedFaultOf(property: Property, shape: Shape): Omit<Fault, 'type'> | undefined {
  if (shape.keepsUnknown) return undefined;
  const leaf = leafOf(property.type);
  const columns = annotationsIn(shape).get(property.key)?.csv?.columns;
  const isStray = (column: string | null): boolean =>
    column !== null && !shapesOf(leaf)[0]!.validated.some(({ key, name }) => key === column || name === column);
  const stray = leaf.kind === 'object' && columns?.find(isStray);
  if (stray) return { message: `has the column "${stray}" in its @Csv, which is no property of its rows` };
  if (!property.lacksClass || !property.rules.some(({ kind }) => kind === 'nested')) return undefined;
  return {
    message:
      'has @ValidateNested, but its class is not known. Add @Type(() => TheClass). If it has one, then the ' +
      `decorators use another copy of class-transformer than express-dto-binder does: bundle or install only one. ${OR_KEEP}`,
  };
}

function opaqueFaultOf({ type, transformed }: Property): Omit<Fault, 'type'> | undefined {
  const leaf = leafOf(type);
  if (leaf.kind !== 'object' || !leaf.shape.opaque || transformed) return undefined;
  const advice = `or give the class a converter before the route is declared. ${OR_KEEP}`;
  return { message: `is a ${leaf.shape.name}, which ${NO_DECORATORS}, ${advice}`, needsConverter: leaf.shape.type };
}

function assertUsable(shape: Shape, complete: boolean): void {
  for (const property of shape.properties) {
    const fault = faultOf(property, shape, complete);
    if (fault) throw new TypeError(`${shape.name}.${property.key} ${fault}.`);
  }
  for (const { key } of shape.supplied) {
    const { from, body, upload } = annotationsIn(shape).get(key)!;
    if (from ?? body ?? upload)
      throw new TypeError(`${shape.name}.${key} has @FromRequest, so it can have no other source.`);
  }
  if (shape.properties.length === 0) return;
  try {
    new (shape.type as new () => unknown)();
  } catch (cause) {
    throw new TypeError(`${shape.name} must be constructible with no arguments.`, { cause });
  }
}

/**
 * Throws if no option could let requests be bound to a class, and lists its other faults.
 *
 * @param complete - Whether all options are known. When a route is declared, those of its app are not.
 */
export function faultsOf(root: Shape, complete: boolean): Fault[] {
  const faults: Fault[] = [];
  if (root.opaque) {
    const advice = `and set "experimentalDecorators": true in tsconfig.json. ${OR_KEEP}`;
    faults.push({ type: root.type, message: `${root.name} ${NO_DECORATORS}, ${advice}.` });
  }
  for (const shape of shapesIn({ kind: 'object', shape: root })) {
    const { type, name } = shape;
    assertUsable(shape, complete);
    if (shape.isOnlyDescribed) {
      const keys = [...new Set(swaggerKeysOf(type))].join(', ');
      const problem = `has only @ApiProperty on ${keys}, so a request fills nothing. Give each a validator or @Expose()`;
      faults.push({ type, message: `${name} ${problem}. ${OR_KEEP}.`, isWarning: true });
    }
    for (const property of shape.properties) {
      const fault = uncheckedFaultOf(property, shape) ?? opaqueFaultOf(property);
      if (fault) faults.push({ ...fault, type, message: `${name}.${property.key} ${fault.message}.` });
    }
  }
  return faults;
}

/** Throws if requests cannot be bound to a class under options that are all known. It gives the warnings. */
export function checkDto(root: Shape): Fault[] {
  const faults = faultsOf(root, true);
  const fatal = faults.find(({ isWarning }) => !isWarning);
  if (fatal) throw new TypeError(fatal.message);
  return faults;
}

/** The warnings about what a DTO is answered with. `exact` is the option in force. */
export const responseFaultsOf = (dto: Class, model: Model, exact = false): Fault[] =>
  allReturnsOf(dto).flatMap((returns) => faultsOfReturns({ ...returns, exact: returns.exact ?? exact }, model));

/** The same for the class of `errorBody` or `envelope` under `exact`. An envelope's `property` needs no decorator. */
export const layoutFaultsOf = (layout: { type: Class; property?: string }, model: Model): Fault[] =>
  faultsOfReturns({ type: layout.type, exact: true }, model, layout.property);

function faultsOfReturns(returns: ReturnsAnnotation, model: Model, filled?: string): Fault[] {
  const faults: Fault[] = [];
  for (const { type, name, properties } of shapesIn(model.responseType(returns.type))) {
    const result = returns.exact ? 'exact leaves it out of responses' : 'a response shows all of its value';
    for (const { key } of properties.filter(({ key, lacksClass }) => lacksClass && key !== filled)) {
      const message = `${name}.${key} has @ValidateNested, but its class is not known, so ${result}. Add @Type(() => TheClass).`;
      faults.push({ type, message });
    }
    const isEmptied = returns.exact && model.exact.shapeOf(type, 'out').properties.length === 0;
    const keys = isEmptied
      ? properties.flatMap(({ key, lacksClass }) => (lacksClass || key === filled ? [] : key))
      : [];
    if (keys.length > 0) {
      faults.push({
        type,
        message: `${name} has no decorators, so exact sends none of ${keys.join(', ')}. Give each @Expose().`,
      });
    }
  }
  return faults;
}
