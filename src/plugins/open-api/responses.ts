import { STATUS_CODES } from 'node:http';
import { throwsOf } from '../../model/responses';
import type { ValueType } from '../../model/shape';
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

const TEXT = { type: 'string' };

const EVENTS = {
  type: 'string',
  description:
    'Server-sent events. The data of each is one item of the list, as JSON. ' +
    'A failure after the first is an event named `error`, whose data is the body of that error.',
  contentMediaType: 'text/event-stream',
};

function schemaIn(mediaType: string, type: ValueType, schema: () => Schema): Schema {
  if (TEXTS.has(mediaType)) return TEXT;
  if (mediaType === 'application/octet-stream') return BINARY;
  if (mediaType === 'text/event-stream') return { ...EVENTS, contentSchema: schema() };
  return isXml(mediaType) ? { ...schema(), xml: rootXml(type) } : schema();
}

/** A value of this type and JSON Schema in each of some media types. */
export function contentOf(mediaTypes: readonly string[], type: ValueType, schema: Schema): Content {
  return Object.fromEntries(mediaTypes.map((one) => [one, { schema: schemaIn(one, type, () => schema) }]));
}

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

const [JSON_TYPE, PROBLEM_TYPE] = ['application/json', 'application/problem+json'];

/** One thing that an answer with some status may be. */
interface Outcome {
  readonly description?: string | undefined;
  readonly headers?: Readonly<Record<string, string>> | undefined;
  readonly bodies: readonly (readonly [mediaType: string, schema: Schema])[];
}

/** Classes may overlap, so a body need not fit only one of them. */
function contentOfAll(outcomes: readonly Outcome[]): Content | undefined {
  const byType = new Map<string, Set<Schema>>();
  for (const [mediaType, schema] of outcomes.flatMap(({ bodies }) => bodies))
    byType.set(mediaType, (byType.get(mediaType) ?? new Set<Schema>()).add(schema));
  const entries = Array.from(byType, ([mediaType, [...anyOf]]) => {
    return [mediaType, { schema: anyOf.length > 1 ? { anyOf } : anyOf[0]! }] as const;
  });
  return entries.length > 0 ? Object.fromEntries(entries) : undefined;
}

/** OpenAPI's Response Object. */
function responseObjectOf(status: string, outcomes: readonly Outcome[]): object {
  const texts = new Set(outcomes.flatMap(({ description }) => description ?? []));
  const headers = outcomes
    .flatMap(({ headers = {} }) => Object.entries(headers))
    .map(([name, description]) => [name, { description, schema: TEXT }] as const);
  return {
    description: [...texts].join('\n\n') || (STATUS_CODES[status] ?? (Number(status) < 400 ? 'Success' : 'Error')),
    headers: headers.length > 0 ? Object.fromEntries(headers) : undefined,
    content: contentOfAll(outcomes),
  };
}

/** Describes what one operation answers at one path, with one verb. */
export class ResponseDocs {
  constructor(
    private readonly stop: PathOperation,
    private readonly description: OperationDescription,
    private readonly schemas: Schemas,
    private readonly components: Components,
  ) {}

  /** OpenAPI's Responses Object. `isGuarded`: the operation has `security`. */
  all(isGuarded: boolean): object {
    const errorBodies = this.errorBodies();
    const errors = this.errors(isGuarded).map(
      ([status, description]) => [status, { description, bodies: errorBodies }] as const,
    );
    const declared = this.declared();
    // Any handler, filter or middleware may throw an error with a status that has a class.
    const thrown = declared.flatMap(([status]) => (status >= 400 ? [[status, { bodies: errorBodies }] as const] : []));
    const byStatus = new Map<string, Outcome[]>();
    for (const [status, outcome] of [...declared, ...errors, ...thrown]) {
      const shown = this.stop.verb === 'HEAD' ? { ...outcome, bodies: [] } : outcome;
      byStatus.set(String(status), [...(byStatus.get(String(status)) ?? []), shown]);
    }
    return Object.fromEntries(Array.from(byStatus, ([status, all]) => [status, responseObjectOf(status, all)]));
  }

  private declared(): [number, Outcome][] {
    const { answers, response, status: sent } = this.description;
    const { docs } = this.stop.operation;
    const outcomes = answers.map((answer): [number, Outcome] => {
      const status = answer.status ?? (sent === undefined ? docs.status : undefined) ?? 200;
      const isEmpty = status === 204 || status === 205 || (status >= 300 && !answer.type);
      return [status, { ...answer, bodies: isEmpty ? [] : this.bodiesOf(answer.bodies) }];
    });
    // With nothing declared, the handler may as well return nothing.
    return !response && docs.status === undefined ? [...outcomes, [204, { bodies: [] }]] : outcomes;
  }

  /** The errors in the app's layout, each with its description. */
  private errors(isGuarded: boolean): [number | 'default', string | undefined][] {
    const { validationStatus = 400, verify } = this.description.options;
    const own = throwsOf(this.stop.operation.type);
    const isUnsaid = (status: number): boolean => !own.some((one) => one.status === status && one.description);
    const errors: ReturnType<ResponseDocs['errors']> = own.map(({ status, description }) => [status, description]);
    errors.push([validationStatus, 'The request is not valid. The body lists the fields at fault.']);
    if (validationStatus !== 400) errors.push([400, 'The request cannot be read.']);
    if ((isGuarded || verify) && isUnsaid(401)) errors.push([401, 'The credentials are missing, or not valid.']);
    return [...errors, ['default', 'Any other error.']];
  }

  private errorBodies(): Outcome['bodies'] {
    const { errorBodies, error, options } = this.description;
    const { errorBody, problemDetails } = options;
    // JSON is the last resort.
    const all = errorBodies.length > 0 ? errorBodies : [{ mediaType: JSON_TYPE, type: error }];
    const isProblem = (mediaType: string): boolean => problemDetails === true && mediaType === JSON_TYPE;
    if (errorBody)
      return this.bodiesOf(
        all.map((body) => (isProblem(body.mediaType) ? { ...body, mediaType: PROBLEM_TYPE } : body)),
      );
    const problem = this.components.refer(PROBLEM, '', 'ProblemDetails', [], () => PROBLEM);
    return [...this.bodiesOf(all.filter(({ mediaType }) => !isProblem(mediaType))), [PROBLEM_TYPE, problem]];
  }

  private bodiesOf(bodies: OperationDescription['errorBodies']): Outcome['bodies'] {
    return bodies.map(({ mediaType, type }) => [mediaType, schemaIn(mediaType, type, () => this.schemas.ofType(type))]);
  }
}
