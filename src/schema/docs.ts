// The descriptions from `@Describe`, and from @nestjs/swagger's decorators and compiler plugin. That package is not needed.
import 'reflect-metadata';
import { originsOf } from '../model/metadata/origins';
import type { Class } from '../model/shape';
import { getKey, isPlainObject } from '../runtime/plain-data';
import { describedOn, type DescribeOptions } from '../model/describe';

interface NestDocs {
  description?: unknown;
  example?: unknown;
  examples?: unknown;
  deprecated?: unknown;
}

/** The same fields as `@Describe` has. */
interface Docs {
  description?: string;
  examples?: unknown[];
  deprecated?: boolean;
}

/** Nest takes a list, a record of values, or a record of OpenAPI's Example Objects. */
function examplesOf({ example, examples }: NestDocs): unknown[] {
  const named = isPlainObject(examples)
    ? Object.values(examples).map((one) => (isPlainObject(one) && 'value' in one ? one.value : one))
    : [];
  const all = [
    ...(example === undefined ? [] : [example]),
    ...(Array.isArray(examples) ? (examples as unknown[]) : named),
  ];
  return all.map((one) => (typeof one === 'bigint' ? String(one) : one));
}

function docsOf(nest: NestDocs): Docs {
  const { description, deprecated } = nest;
  const examples = examplesOf(nest);
  return {
    ...(typeof description === 'string' && { description }),
    ...(examples.length > 0 && { examples }),
    ...(typeof deprecated === 'boolean' && { deprecated }),
  };
}

/** From `@ApiSchema`. */
function nestDocsOfClass(type: Class): Docs {
  return docsOf((Reflect.getOwnMetadata('swagger/apiSchema', type) as NestDocs[] | undefined)?.at(-1) ?? {});
}

/** From `@ApiProperty` on this very class, and from the property's doc comment. */
function nestDocsOfProperty(type: Class, key: string): Docs {
  const factory = getKey(type, '_OPENAPI_METADATA_FACTORY');
  const compiled =
    typeof factory === 'function' ? (factory.call(type) as Record<string, NestDocs | undefined>)[key] : undefined;
  const decorated = Reflect.getOwnMetadata('swagger/apiModelProperties', type.prototype as object, key) as
    NestDocs | undefined;
  return { ...docsOf(compiled ?? {}), ...docsOf(decorated ?? {}) };
}

/** A subclass does not inherit its base's description. */
export const docsOfClass = (type: Class): DescribeOptions => ({
  ...nestDocsOfClass(type),
  ...describedOn(type),
});

export const docsOfProperty = (type: Class, key: string): DescribeOptions =>
  originsOf(type, key).reduce(
    (docs, origin) => ({ ...docs, ...nestDocsOfProperty(origin, key), ...describedOn(origin, key) }),
    {},
  );
