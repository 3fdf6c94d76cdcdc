import assert from 'node:assert/strict';
import Ajv from 'ajv/dist/2020';
import addFormats from 'ajv-formats';

interface Described {
  readonly $ref?: string;
  readonly content?: Record<string, unknown>;
}

interface DescribedOperation {
  readonly operationId: string;
  readonly security?: object[];
  readonly responses: Record<string, Described | undefined>;
}

export interface OpenApi {
  readonly paths: Record<string, Record<string, DescribedOperation>>;
  readonly components: { readonly responses?: Record<string, Described> };
}

const pointerTo = (...steps: string[]): string =>
  `#/${steps.map((step) => encodeURIComponent(step.replaceAll('/', '~1'))).join('/')}`;

/** An OpenAPI document, as a judge of answers. */
export class Judge {
  readonly operations;
  private readonly ajv = addFormats(new Ajv({ strict: false, allErrors: true }));

  constructor(private readonly document: OpenApi) {
    this.ajv.addSchema(document, 'document');
    this.operations = Object.entries(document.paths).flatMap(([path, verbs]) =>
      Object.entries(verbs).map(([verb, operation]) => ({ path, verb, ...operation })),
    );
  }

  /** The operation that a request is for. A literal segment beats a variable. */
  operationFor({ method, url }: Request): Judge['operations'][number] {
    const fits = ({ path, verb }: { path: string; verb: string }): boolean =>
      verb === method.toLowerCase() &&
      new RegExp(`^/api${path.replace(/\{\w+\}/g, '[^/]+')}$`).test(new URL(url).pathname);
    const [operation] = this.operations.filter(fits).sort((a, b) => +a.path.includes('{') - +b.path.includes('{'));
    assert.ok(operation, `No operation is ${method} ${url}`);
    return operation;
  }

  /** Throws unless the operation lists the status by its number, or else `fallback`, and the body fits. */
  async check(request: Request, response: Response, fallback?: number | 'default'): Promise<void> {
    const { path, verb, operationId, responses } = this.operationFor(request);
    const status = String(response.status in responses ? response.status : fallback);
    const [text, label] = [await response.clone().text(), `${operationId}'s ${response.status}`];
    const listed = responses[status];
    assert.ok(listed, `${label} is not listed`);
    const { content = {} } = this.document.components.responses?.[listed.$ref?.split('/').at(-1) ?? ''] ?? listed;
    // An error with no content is one whose body the document leaves open.
    if (Object.keys(content).length === 0) return assert.ok(!response.ok || text === '', `${label} has a body`);
    const type = response.headers.get('Content-Type')?.split(';')[0] ?? '';
    assert.ok(type in content, `${label} is ${type}`);
    const place =
      (listed.$ref ?? pointerTo('paths', path, verb, 'responses', status)) +
      pointerTo('content', type, 'schema').slice(1);
    assert.ok(this.ajv.validate(`document${place}`, JSON.parse(text)), `${label}: ${this.ajv.errorsText()} in ${text}`);
  }
}
