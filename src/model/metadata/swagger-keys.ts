import { getKey } from '../../runtime/plain-data';
import type { Class } from '../shape';
import { lineageOf } from './origins';

/** What the compiler plugin of @nestjs/swagger has noted. Its function loads the property's classes, which may not exist yet. */
function compiledKeysOf(type: Class): string[] {
  try {
    return Object.keys((getKey(type, '_OPENAPI_METADATA_FACTORY') as (() => object) | undefined)?.call(type) ?? {});
  } catch {
    return [];
  }
}

/** The properties that @nestjs/swagger knows of. Below ES2022, a field with no value leaves no other trace. */
export function swaggerKeysOf(type: Class): string[] {
  const listed = Reflect.getMetadata('swagger/apiModelPropertiesArray', type.prototype as object) as
    string[] | undefined;
  return [...(listed ?? []).map((key) => key.slice(1)), ...lineageOf(type).flatMap(compiledKeysOf)];
}
