import { leafOf, shapesIn, type Property, type Shape } from '../../model/shape';
import type { OperationDescription, Options } from '../../public';
import { propertyOfVariable } from '../../routing/route-template';
import { BINARY, type Schema } from '../../schema/json-schema';
import type { Schemas } from '../../schema/schemas';
import { fieldSpellingOf, inHeader } from './field-spelling';
import type { PathOperation } from './paths';
import { contentOf, type Content } from './responses';

const [FORM, MULTIPART] = ['application/x-www-form-urlencoded', 'multipart/form-data'];
const WITHOUT_BODY = ['GET', 'HEAD', 'DELETE', 'OPTIONS'];

function holdsFiles({ type }: Property): boolean {
  const inner = [...shapesIn(type)].flatMap(({ properties }) => properties.map((property) => property.type));
  return [type, ...inner].some((one) => leafOf(one).kind === 'file');
}

/** Whether a source may fill a property that is not pinned. Under `verify`, the query may not. */
const isOpen = (source: 'query' | 'body', { options }: OperationDescription): boolean =>
  (options.sources?.includes(source) ?? true) && (source === 'body' || options.verify === undefined);

/** Whether the DTO has a property that only a body can fill. */
export function needsBody(description: OperationDescription): boolean {
  const { request } = description;
  const lacksQuery = isOpen('body', description) && !isOpen('query', description);
  const onlyBody = (property: Property): boolean =>
    property.from ? property.from.source === 'body' : lacksQuery || holdsFiles(property);
  return request.body !== undefined || request.properties.some(onlyBody);
}

/** A path variable that fills no property. */
const FREE_VARIABLE: Schema = { type: 'string' };

/** OpenAPI ignores parameters with these names. It has `security` and the media types for them. */
const RESERVED_HEADERS = /^(?:authorization|accept|content-type)$/i;

const paragraphs = (...texts: unknown[]): string | undefined => texts.filter(Boolean).join('\n\n') || undefined;

const DEEP_OBJECT = { style: 'deepObject', explode: true };

function encodingOf(properties: readonly Property[], mediaType: string, options: Options): object | undefined {
  const entries = properties.flatMap((property): [string, object][] => {
    const { name, upload } = property;
    if (upload?.types) return [[name, { contentType: upload.types.join(', ') }]];
    const spelling = fieldSpellingOf(property, 'query', options);
    if (spelling === 'plain') return [];
    return [[name, spelling === 'keys' && mediaType === FORM ? DEEP_OBJECT : { contentType: 'application/json' }]];
  });
  return entries.length > 0 ? Object.fromEntries(entries) : undefined;
}

/** Describes what one operation takes at one path, with one verb. */
export class RequestDocs {
  private readonly shape: Shape;
  /** The property of each path variable, in order. */
  private readonly inPath: (Property | undefined)[];
  private readonly inBody: Property[];

  constructor(
    private readonly stop: PathOperation,
    private readonly description: OperationDescription,
    private readonly schemas: Schemas,
  ) {
    const shape = (this.shape = description.request);
    this.inPath = stop.variables.map(({ declared }) => {
      const property = stop.operation.unseenVariables?.includes(declared)
        ? undefined
        : propertyOfVariable(shape, declared);
      return property?.from || (description.options.sources?.includes('route') ?? true) ? property : undefined;
    });
    // What is not pinned can come in the query or the body. The document names the one that suits the verb.
    const prefersBody =
      isOpen('body', description) && !(WITHOUT_BODY.includes(stop.verb) && isOpen('query', description));
    const isInBody = (property: Property): boolean =>
      property.from
        ? property.from.source === 'body'
        : !this.inPath.includes(property) && (prefersBody || holdsFiles(property));
    this.inBody = shape.body ? [shape.body] : shape.properties.filter(isInBody);
  }

  parameters(): object[] | undefined {
    const { shape, inPath, inBody } = this;
    const path = this.stop.variables.map(({ name, isWildcard }, index) => {
      const property = inPath[index];
      const parameter = property
        ? this.parameter(property, name, 'path', isWildcard)
        : { name, in: 'path', description: undefined, schema: FREE_VARIABLE };
      // OpenAPI's variables stop at a slash. Clients escape it, which comes to the same.
      const description = parameter.description ?? (isWildcard ? 'Any number of path segments.' : undefined);
      const ending = this.stop.path.endsWith(`{${name}}`) && !isWildcard && this.endingNote(property);
      return { ...parameter, description: paragraphs(description, ending), required: true };
    });
    const others = shape.properties.flatMap((property) => {
      const { source, name } = property.from ?? { source: 'query', name: property.name };
      const isUnread = !property.from && !isOpen('query', this.description);
      if (source === 'route' || isUnread || inPath.includes(property) || inBody.includes(property)) return [];
      return source === 'header' && RESERVED_HEADERS.test(name) ? [] : [this.parameter(property, name, source)];
    });
    return path.length + others.length > 0 ? [...path, ...others] : undefined;
  }

  body(): object | undefined {
    const { shape, inBody, schemas } = this;
    if (inBody.length === 0) return undefined;
    const required = inBody.some((property) => schemas.isRequired(shape, property)) || undefined;
    if (!shape.body) return { required, content: this.fields() };
    const { description, ...schema } = schemas.ofProperty(shape, shape.body);
    const { type } = shape.body;
    if (type.kind === 'stream') {
      return { description, content: { 'application/octet-stream': { schema: BINARY }, '*/*': { schema: BINARY } } };
    }
    const fitsForm = ['object', 'union', 'map', 'any'].includes(type.kind);
    const mediaTypes = this.mediaTypes().filter((mediaType) => fitsForm || ![FORM, MULTIPART].includes(mediaType));
    const content = contentOf(mediaTypes, type, schema);
    return {
      description,
      required,
      content: this.encoded(content, type.kind === 'object' ? type.shape.properties : []),
    };
  }

  /** What a client must know of a path's last variable, if its text may end like a file's name. */
  private endingNote(property: Property | undefined): string | undefined {
    const { suffixes } = this.description;
    const isText = !property || ['string', 'any', 'converted'].includes(property.type.kind);
    if (!isText || suffixes.length === 0 || /\.\{[^}]*\}$/.test(this.stop.path)) return undefined;
    const [first] = suffixes;
    return (
      `An ending of ${suffixes.map((suffix) => `\`.${suffix}\``).join(', ')} chooses the response's format, and is taken off. ` +
      `To keep one, add another: \`a.${first}.${first}\` arrives as \`a.${first}\`. ` +
      'The server can turn this off with `extensions: false`.'
    );
  }

  private parameter(property: Property, name: string, place: string, isWildcard = false): Record<string, unknown> {
    const { description, deprecated, ...schema } = this.schemas.ofProperty(this.shape, property, true);
    const required = this.schemas.isRequired(this.shape, property) || undefined;
    const common = { name, in: place, description, deprecated, required };
    const spelling =
      property.transformed || isWildcard ? 'plain' : fieldSpellingOf(property, place, this.description.options);
    // A generator that does not know `content` repeats the key, which is right for most items.
    if (spelling === 'json list') return { ...common, content: { 'application/json': { schema } } };
    if (spelling === 'keys' && place === 'query') return { ...common, ...DEEP_OBJECT, schema };
    // Generators do not all know a parameter's `content`, and have no other way to send a nested value.
    if (spelling !== 'plain') {
      return {
        ...common,
        description: paragraphs(description, 'Sent as JSON text.'),
        schema: { type: 'string', contentMediaType: 'application/json', contentSchema: schema },
      };
    }
    if (place === 'header') return { ...common, schema: inHeader(property, schema) };
    // Of two cookies with one name, only the first is read.
    return { ...common, explode: place === 'cookie' && property.type.kind === 'list' ? false : undefined, schema };
  }

  /** Tools offer the first, which for files must be the one that can carry them. */
  private mediaTypes(): readonly string[] {
    const { consumes } = this.description;
    if (!this.inBody.some(holdsFiles)) return consumes;
    return consumes.toSorted((a, b) => Number(b === MULTIPART) - Number(a === MULTIPART));
  }

  /** The content of a body that has the DTO's own fields. */
  private fields(): Content {
    const { shape, inBody, inPath, schemas } = this;
    const files = inBody.filter(({ upload }) => upload);
    const needsFile = files.some((property) => schemas.isRequired(shape, property));
    const contents = this.mediaTypes().map((mediaType) => {
      const shown = inBody.filter((property) => mediaType === MULTIPART || !files.includes(property));
      if (mediaType !== MULTIPART && (needsFile || shown.length === 0)) return {};
      const without = shape.properties.filter((property) => !shown.includes(property));
      const schema = schemas.ofClass(shape, {
        without,
        tolerated: inPath.flatMap((property) => (property && !property.from ? property : [])),
      });
      return this.encoded(contentOf([mediaType], { kind: 'object', shape }, schema), shown);
    });
    return Object.assign({}, ...contents) as Content;
  }

  private encoded(content: Content, properties: readonly Property[]): Content {
    for (const mediaType of [FORM, MULTIPART]) {
      if (content[mediaType]) content[mediaType].encoding = encodingOf(properties, mediaType, this.description.options);
    }
    return content;
  }
}

interface Parameter {
  readonly name: string;
  readonly in: string;
  readonly schema?: unknown;
}

/** The parameters and the body of a route, which may bind several DTOs in turn. */
export function mergedRequest(requests: readonly RequestDocs[]): { parameters?: object[]; requestBody?: object } {
  const byPlace = new Map<string, Parameter>();
  for (const parameter of requests.flatMap((request) => (request.parameters() ?? []) as Parameter[])) {
    const place = `${parameter.in} ${parameter.name}`;
    if (!byPlace.has(place) || parameter.schema !== FREE_VARIABLE) byPlace.set(place, parameter);
  }
  const parameters = byPlace.size > 0 ? [...byPlace.values()] : undefined;
  const bodies = requests.flatMap((request) => (request.body() ?? []) as { required?: boolean; content: Content });
  if (bodies.length < 2) return { parameters, requestBody: bodies[0] };
  const shared = Object.keys(bodies[0]!.content).filter((mediaType) =>
    bodies.every(({ content }) => mediaType in content),
  );
  const content = shared.map((mediaType): [string, object] => [
    mediaType,
    { schema: { allOf: bodies.map((body) => body.content[mediaType]!.schema) } },
  ]);
  return {
    parameters,
    requestBody: {
      required: bodies.some(({ required }) => required) || undefined,
      content: Object.fromEntries(content),
    },
  };
}
