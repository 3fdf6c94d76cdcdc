import type { RequestHandler } from 'express';
import type { Operation, OperationDocs } from '../../public';
import {
  allOf,
  checkOptions,
  FUNCTION,
  isFunction,
  isText,
  matching,
  takes,
  TEXT,
  type OptionRules,
} from '../../runtime/option-rules';
import { isPlainObject } from '../../runtime/plain-data';

/** An OpenAPI 3.1 document, as plain JSON data. */
export interface OpenApiDocument {
  /** The version of the OpenAPI specification. */
  openapi: string;
  /** What the API is. */
  info: { title: string; version: string; [field: string]: unknown };
  /** The operations, by path and then by verb in lower case. */
  paths: Record<string, Record<string, Record<string, unknown>>>;
  /** What the operations refer to. */
  components: { schemas: Record<string, Record<string, unknown>>; [section: string]: unknown };
  /** Any other field of the specification, such as `servers`. */
  [field: string]: unknown;
}

/** The options of `openApi()`. */
export interface OpenApiOptions {
  /** The API's name. */
  title: string;
  /** The API's own version. */
  version: string;
  /** Any length, in CommonMark. */
  description?: string;
  /** Where the API is served. Default: the path that its router is mounted at. */
  servers?: readonly { url: string; description?: string }[];
  /** The groups that operations are listed in, in order. */
  tags?: readonly { name: string; description?: string }[];
  /** OpenAPI's Security Scheme Objects by name. They only describe: guard an operation with its `use` option. */
  securitySchemes?: Readonly<Record<string, { readonly type: string; readonly [field: string]: unknown }>>;
  /** The schemes that an operation needs unless its own `docs.security` says otherwise. */
  security?: OperationDocs['security'];
  /** Where the document is served, or false for nowhere. Default `'/openapi.json'`. */
  path?: string | false;
  /** Where Swagger UI is served, or false for nowhere. Default `'/docs'`, if the document is served. */
  explorer?: string | false;
  /** Express middleware that guards the document and the explorer. */
  use?: readonly RequestHandler[];
  /** Chooses the operations that are listed. The others are still served. Default: all. */
  include?: (operation: Operation) => boolean;
  /** Changes each finished document in place, to add what no option covers. */
  amend?: (document: OpenApiDocument) => void;
}

const has = (field: string) => (value: unknown) => isPlainObject(value) && isText(value[field]);

// Express reads any other character as part of a pattern, and versions 4 and 5 do not agree on how.
const PATH = takes(
  `false, or a path of letters, digits and "._~-", such as '/docs'`,
  (value) => value === false || matching(/^(\/|(\/[\w.~-]+)+)$/)(value),
);

const RULES: OptionRules<OpenApiOptions> = {
  title: { ...TEXT, isRequired: true },
  version: { ...TEXT, isRequired: true },
  description: TEXT,
  servers: takes('a list of { url }', allOf(has('url'))),
  tags: takes('a list of { name }', allOf(has('name'))),
  securitySchemes: takes(
    'a record of { type }',
    (value) => isPlainObject(value) && Object.values(value).every(has('type')),
  ),
  security: takes('a list such as [{ bearer: [] }]', allOf(isPlainObject)),
  path: PATH,
  explorer: PATH,
  use: takes('a list of Express middleware', allOf(isFunction)),
  include: FUNCTION,
  amend: FUNCTION,
};

/** Throws if `security` names a scheme that the document does not define. */
export function checkSecurity(security: OperationDocs['security'], options: OpenApiOptions, owner: string): void {
  const missing = security?.flatMap(Object.keys).find((name) => !Object.hasOwn(options.securitySchemes ?? {}, name));
  if (missing) throw new TypeError(`${owner} needs "${missing}", which is not among openApi()'s securitySchemes.`);
}

export function checkOpenApiOptions(options: OpenApiOptions, caller: string): void {
  checkOptions({ ...options }, RULES, caller);
  if (options.path === false && options.explorer) {
    throw new TypeError(`${caller}: the explorer needs the document, so "path" cannot be false.`);
  }
  checkSecurity(options.security, options, 'The security option');
}
