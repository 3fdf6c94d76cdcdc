import { propertyAnnotationsOf } from './annotations';
import { lineageOf } from './metadata/origins';
import { leafOf, shapesIn, shapesOf, spellingOf, type Class, type Property, type Shape } from './shape';

const NO_DECORATORS =
  'has fields but no decorators, so a request would fill nothing. Give each property a validator or @Expose()';
const OR_KEEP = `To bind it unchecked, set unknown: 'keep' on the route, or on a binding() that is made before the route`;

const converted = new WeakSet<Class>();

/** Notes that some app of this process has a converter for a class. It binds nothing: it only holds back an error. */
export function noteConverter(type: Class): void {
  converted.add(type);
}

/** How many middleware functions with `unknown: 'keep'` have yet to see a request. */
let keepers = 0;

/** Notes that routes which are declared from now on may stand under `unknown: 'keep'`. Call the result once that app runs. */
export function noteKeeper(): () => void {
  keepers++;
  return () => void keepers--;
}

const mayKeep = (shape: Shape, complete: boolean): boolean => shape.keepsUnknown || (!complete && keepers > 0);

/** Whether the app around a route may yet turn out to have a converter for the class. Bare fields are a forgotten DTO. */
function mayBeValueClass(type: Class): boolean {
  // Every class has `length`, `name` and `prototype`, and every prototype `constructor`.
  const hasMethods = (one: Class): boolean =>
    Reflect.ownKeys(one).length + Reflect.ownKeys(one.prototype as object).length > 4;
  return lineageOf(type).some((one) => converted.has(one) || one.length > 0 || hasMethods(one));
}

function faultOf(property: Property, shape: Shape, complete: boolean): string | undefined {
  const { type, rules, transformed, wrapper, name, from, xml } = property;
  const annotations = propertyAnnotationsOf(shape.type).get(property.key);
  const leaf = leafOf(type);
  const twin = shape.properties.find((other) => other.name === name && other.from?.source === from?.source);
  if (twin !== property) return `has the same wire name as ${twin?.key}: "${name}"`;
  if (annotations?.body && property !== shape.body) return `cannot take the body: ${shape.body?.key} takes it`;
  if (annotations?.body && from) return 'takes the whole body, so it cannot have @From';
  if (shape.body && property !== shape.body && (property.upload || from?.source === 'body')) {
    return `can get nothing from the body: ${shape.body.key} takes all of it`;
  }
  if ((xml.as ?? 'element') !== 'element' && (leaf.kind === 'union' || leaf !== type)) {
    return `is no scalar, so it cannot be an XML ${xml.as}`;
  }
  if (annotations?.items && leaf.kind !== 'object') return 'has @MessageItems, but its function gives no DTO class';
  if (annotations?.spelling && (!spellingOf(leaf) || xml.date))
    return 'has @DateFormat, so it must be a Date with no date in its @Xml';
  if (xml.markup && (leaf.kind !== 'string' || xml.as === 'attribute'))
    return "is no element's string, so it cannot hold markup";
  if (xml.flags && leaf.kind !== 'number') return 'has flags in its @Xml, so it must be an integer. Give it @IsInt()';
  if (annotations?.csv && type.kind !== 'list') return 'has @Csv, but is no list';
  const rowShapes = shapesOf(leaf);
  const isColumn = (column: string): boolean =>
    rowShapes.some((row) => row.validated.some(({ key, name }) => key === column || name === column));
  const stray =
    leaf.kind === 'object' && annotations?.csv?.columns?.find((column) => column !== null && !isColumn(column));
  if (stray && !mayKeep(shape, complete))
    return `has the column "${stray}" in its @Csv, which is no property of its rows`;
  const isUnknownClass = leaf.kind === 'any' && !transformed && !property.typeFor && !mayKeep(shape, complete);
  if (isUnknownClass && rules.some((rule) => rule.kind === 'nested')) {
    return (
      'has @ValidateNested, but its class is not known. Add @Type(() => TheClass). If it has one, then the ' +
      `decorators use another copy of class-transformer than express-dto-binder does: bundle or install only one. ${OR_KEEP}`
    );
  }
  if (complete && annotations?.wrapper && !wrapper) {
    return `is in ${annotations.wrapper.name}, which is not in the wrappers option`;
  }
  const opaque = opaqueIn(property);
  return opaque && (complete || !(mayBeValueClass(opaque.type) || keepers > 0)) ? opaqueFault(opaque) : undefined;
}

function opaqueIn({ type, transformed }: Property): Shape | undefined {
  const leaf = leafOf(type);
  return leaf.kind === 'object' && leaf.shape.opaque && !transformed ? leaf.shape : undefined;
}

const opaqueFault = ({ name }: Shape): string =>
  `is a ${name}, which ${NO_DECORATORS}, or give the class a converter before the route is declared. ${OR_KEEP}`;

/**
 * The faults that only a converter could mend. The result tells those for which this process still knows of none, and is
 * for the end of start-up.
 */
export function doubtsAbout(root: Shape): (() => string[]) | undefined {
  const doubts = [...shapesIn({ kind: 'object', shape: root })].flatMap((shape) =>
    shape.properties.flatMap((property) => {
      const opaque = opaqueIn(property);
      return opaque ? { opaque, message: `${shape.name}.${property.key} ${opaqueFault(opaque)}.` } : [];
    }),
  );
  if (doubts.length === 0 || keepers > 0) return undefined;
  const hasNoConverter = (type: Class): boolean => keepers === 0 && !lineageOf(type).some((one) => converted.has(one));
  return () => doubts.flatMap(({ opaque, message }) => (hasNoConverter(opaque.type) ? message : []));
}

/**
 * Throws if requests cannot be bound to a class.
 *
 * @param complete - Whether all options are known. When a route is declared, its app's converters and wrappers are not.
 */
export function checkDto(root: Shape, complete: boolean): void {
  if (root.opaque && (complete || keepers === 0)) {
    throw new TypeError(
      `${root.name} ${NO_DECORATORS}, and set "experimentalDecorators": true in tsconfig.json. ${OR_KEEP}.`,
    );
  }
  for (const shape of shapesIn({ kind: 'object', shape: root })) {
    for (const property of shape.properties) {
      const fault = faultOf(property, shape, complete);
      if (fault) throw new TypeError(`${shape.name}.${property.key} ${fault}.`);
    }
    for (const { key } of shape.supplied) {
      const { from, body, upload } = propertyAnnotationsOf(shape.type).get(key)!;
      if (from ?? body ?? upload)
        throw new TypeError(`${shape.name}.${key} has @FromRequest, so it can have no other source.`);
    }
    if (shape.properties.length === 0) continue;
    try {
      new (shape.type as new () => unknown)();
    } catch (cause) {
      throw new TypeError(`${shape.name} must be constructible with no arguments.`, { cause });
    }
  }
}
