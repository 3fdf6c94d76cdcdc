import type { Request } from 'express';
import type { Operation, OperationDescription } from '../../public';
import { synchronous } from '../../runtime/promises';
import { claimName, Components } from '../../schema/components';
import { docsOfClass } from '../../schema/docs';
import { Schemas } from '../../schema/schemas';
import type { ListedOperation } from '../../services/app-operations';
import { checkSecurity, type OpenApiDocument, type OpenApiOptions } from './options';
import { stopsOf, type PathOperation } from './paths';
import { mergedRequest, needsBody, RequestDocs } from './request';
import { isXml, ResponseDocs } from './responses';
import { SecurityDocs } from './security';

/** A mount path can have variables, so this is the client's text. It must not turn into a host or a template. */
function mountPathOf(baseUrl: string): string {
  return `/${baseUrl.replace(/^\/+/, '').replace(/[{}\\"<>^`|]/g, encodeURIComponent)}`;
}

/** An operation's name is its id if it has one path and verb. Otherwise the verb is added, and then a number. */
function idsOf(stops: readonly PathOperation[]): string[] {
  const counts = new Map<string, number>();
  for (const { operation } of stops) counts.set(operation.name, (counts.get(operation.name) ?? 0) + 1);
  const taken = new Set(counts.keys());
  return stops.map(({ operation: { name }, verb }) =>
    counts.get(name) === 1 ? name : claimName(`${name}_${verb.toLowerCase()}`, taken, '_'),
  );
}

/** The document as JSON, with no `servers` but those of the options. */
function draftOf(descriptions: ReadonlyMap<ListedOperation, OperationDescription>, options: OpenApiOptions): string {
  const all = [...descriptions.keys()];
  // An operation that is left out still takes its verbs from the others.
  const stops = stopsOf(all, (operation) => needsBody(descriptions.get(operation)!)).filter(
    ({ operation }) => synchronous(options.include?.(operation as Operation), "openApi()'s include") ?? true,
  );
  const xml = [...descriptions.values()].some(({ consumes, produces }) => [...consumes, ...produces].some(isXml));
  const components = new Components();
  const guards = new SecurityDocs(options);
  const ids = idsOf(stops);
  const paths: Record<string, Record<string, object>> = {};
  stops.forEach((stop, index) => {
    const { name, type, docs } = stop.operation;
    checkSecurity(docs.security, options, name);
    const description = descriptions.get(stop.operation)!;
    const context = { components, options: description.options, xml };
    const steps = [...(stop.operation.earlier ?? []), description];
    const security = guards.of(docs.security, steps);
    const responses = new ResponseDocs(stop, description, new Schemas({ ...context, direction: 'out' }), components);
    const requests = steps.map(
      (one) => new RequestDocs(stop, one, new Schemas({ ...context, options: one.options, direction: 'in' })),
    );
    (paths[stop.path] ??= {})[stop.verb.toLowerCase()] = {
      operationId: ids[index],
      summary: docs.summary,
      description: docs.description ?? docsOfClass(type).description,
      tags: docs.tags,
      deprecated: docs.deprecated ?? docsOfClass(type).deprecated,
      security,
      ...mergedRequest(requests),
      responses: responses.all(guards.takesCredentials(security)),
    };
  });

  const { title, version, description, tags, security } = options;
  const draft = {
    openapi: '3.1.0',
    info: { title, version, description },
    servers: options.servers,
    tags,
    security,
    paths,
    components: { schemas: components.finish(), securitySchemes: guards.schemes },
  };
  // This spells the references, drops what is undefined, and leaves nothing shared with the options or the classes.
  return JSON.stringify(draft);
}

function finished(draft: string, options: OpenApiOptions, mountPath?: string): OpenApiDocument {
  const { openapi, info, ...rest } = JSON.parse(draft) as OpenApiDocument;
  const servers = mountPath === undefined ? undefined : { servers: [{ url: mountPathOf(mountPath) }] };
  const document = { openapi, info, ...servers, ...rest };
  synchronous(options.amend?.(document), "openApi()'s amend");
  return document;
}

const describeAll = (all: readonly ListedOperation[], req?: Request): Map<ListedOperation, OperationDescription> =>
  new Map(all.map((operation) => [operation, operation.describe(req)]));

/** A new document. */
export const documentOf = (all: readonly ListedOperation[], options: OpenApiOptions): OpenApiDocument =>
  finished(draftOf(describeAll(all), options), options);

/** One router may be mounted under several sets of options. */
const MAX_DRAFTS = 8;

interface Draft {
  /** All that it was made from. A description stays the same object for as long as its options do. */
  readonly sources: readonly unknown[];
  readonly text: string;
  last?: { readonly mountPath: string; readonly document: OpenApiDocument };
}

/** The document that is served. It is made again only when the operations or their options have changed. */
export class ServedDocument {
  private drafts: Draft[] = [];

  constructor(private readonly options: OpenApiOptions) {}

  /** With a request, the options of the app around a `services()` router count. */
  of(all: readonly ListedOperation[], mountPath: string, req?: Request): OpenApiDocument {
    const descriptions = describeAll(all, req);
    const sources = [...descriptions].flatMap(([{ routes, earlier = [] }, description]) => [
      description,
      JSON.stringify(routes),
      ...earlier,
    ]);
    const isCurrent = (draft: Draft): boolean =>
      draft.sources.length === sources.length && draft.sources.every((source, index) => source === sources[index]);
    let draft = this.drafts.find(isCurrent);
    if (!draft) {
      draft = { sources, text: draftOf(descriptions, this.options) };
      this.drafts = [draft, ...this.drafts].slice(0, MAX_DRAFTS);
    }
    if (draft.last?.mountPath !== mountPath)
      draft.last = { mountPath, document: finished(draft.text, this.options, mountPath) };
    return draft.last.document;
  }
}
