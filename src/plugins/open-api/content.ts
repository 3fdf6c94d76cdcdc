import type { ValueType } from '../../model/shape';
import { BINARY, type Schema } from '../../schema/json-schema';
import { rootXml } from '../../schema/xml-object';

/** OpenAPI's Media Type Objects, by media type. */
export type Content = Record<string, { schema: Schema; encoding?: object }>;

export const isXml = (mediaType: string): boolean => /[/+]xml$/.test(mediaType);

/** Tables and pages do not have the structure of the value that they are made from. */
const TEXTS = new Set(['text/csv', 'application/jsonl', 'text/html']);

/** A value of this type and JSON Schema in each of some media types. */
export function contentOf(mediaTypes: readonly string[], type: ValueType, schema: Schema): Content {
  const schemaIn = (mediaType: string): Schema => {
    if (TEXTS.has(mediaType)) return { type: 'string' };
    if (mediaType === 'application/octet-stream') return BINARY;
    return isXml(mediaType) ? { ...schema, xml: rootXml(type) } : schema;
  };
  return Object.fromEntries(mediaTypes.map((mediaType) => [mediaType, { schema: schemaIn(mediaType) }]));
}
