import { STATUS_CODES } from 'node:http';
import { ANY, type ValueType } from '../../model/shape';
import type { OperationDescription } from '../../public';
import type { Components } from '../../schema/components';
import { BINARY, type Schema } from '../../schema/json-schema';
import type { Schemas } from '../../schema/schemas';
import { rootXml } from '../../schema/xml-object';
import type { PathOperation } from './paths';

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

const TEXT = { type: 'string' };

const objectOf = (properties: Record<string, Schema>): Schema => ({
  type: 'object',
  properties,
  required: Object.keys(properties),
});

/** RFC 9457, as the error handler fills it in. */
const PROBLEM = objectOf({
  type: TEXT,
  title: TEXT,
  status: { type: 'integer' },
  detail: TEXT,
  errorCode: TEXT,
  errors: { type: 'array', items: objectOf({ errorCode: TEXT, fieldName: TEXT, message: TEXT }) },
});

function errorContent(
  { error, produces, options }: OperationDescription,
  schemas: Schemas,
  components: Components,
): Content {
  const mediaTypes = produces.filter((mediaType) => !options.problemDetails || mediaType !== 'application/json');
  return {
    ...contentOf(mediaTypes, error, schemas.ofType(error)),
    'application/problem+json': { schema: components.refer(PROBLEM, '', 'ProblemDetails', [], () => PROBLEM) },
  };
}

/** OpenAPI's Responses Object. */
export function responsesOf(
  { operation, verb }: PathOperation,
  description: OperationDescription,
  schemas: Schemas,
  components: Components,
): object {
  const { response, produces } = description;
  const status = description.status ?? operation.docs.status ?? 200;
  const answer = (text: string, content?: () => Content): object => ({
    description: text,
    content: verb === 'HEAD' ? undefined : content?.(),
  });
  const success = (): Content =>
    response?.kind === 'bytes'
      ? { 'application/octet-stream': { schema: BINARY } }
      : contentOf(produces, response ?? ANY, schemas.ofType(response ?? ANY));
  const failure = (): Content => errorContent(description, schemas, components);
  const isEmpty = status === 204 || status === 205 || (status >= 300 && !response);
  return {
    // With nothing declared, the handler may as well return nothing.
    ...(!response && operation.docs.status === undefined && { 204: answer('No Content') }),
    400: answer('The request is not valid. The body lists the fields at fault.', failure),
    [status]: answer(STATUS_CODES[status] ?? 'Success', isEmpty ? undefined : success),
    default: answer('Any other error.', failure),
  };
}
