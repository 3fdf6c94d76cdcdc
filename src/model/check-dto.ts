import { propertyAnnotationsOf } from './annotations';
import { lineageOf } from './metadata/origins';
import { leafOf, shapesIn, type Class, type Property, type Shape } from './shape';

const NO_DECORATORS =
  'has fields but no decorators, so a request would fill nothing. Give each property a validator or @Expose()';

const converted = new WeakSet<Class>();

/** Notes that some app of this process has a converter for a class. It binds nothing: it only holds back an error. */
export function noteConverter(type: Class): void {
  converted.add(type);
}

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
  if (leaf.kind === 'any' && !transformed && !property.typeFor && rules.some((rule) => rule.kind === 'nested')) {
    return (
      'has @ValidateNested, but its class is not known. Add @Type(() => TheClass). If it has one, then the ' +
      'decorators use another copy of class-transformer than express-dto-binder does: bundle or install only one'
    );
  }
  if (complete && annotations?.wrapper && !wrapper) {
    return `is in ${annotations.wrapper.name}, which is not in the wrappers option`;
  }
  if (leaf.kind === 'object' && leaf.shape.opaque && !transformed && (complete || !mayBeValueClass(leaf.shape.type))) {
    return `is a ${leaf.shape.name}, which ${NO_DECORATORS}, or give the class a converter before the route is declared`;
  }
  return undefined;
}

/**
 * Throws if requests cannot be bound to a class.
 *
 * @param complete - Whether all options are known. When a route is declared, its app's converters and wrappers are not.
 */
export function checkDto(root: Shape, complete: boolean): void {
  if (root.opaque) {
    throw new TypeError(`${root.name} ${NO_DECORATORS}, and set "experimentalDecorators": true in tsconfig.json.`);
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
