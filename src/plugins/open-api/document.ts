import type { Request } from 'express';
import { synchronous } from '../../model/promises';
import type { Operation } from '../../public';
import type { ListedOperation } from '../../services/app-operations';
import { claimName, Components } from './components';
import { isXml } from './content';
import { docsOfClass } from './describe';
import { mergedRequest } from './merged-request';
import { checkSecurity, type OpenApiDocument, type OpenApiOptions } from './options';
import { stopsOf, type Stop } from './paths';
import { needsBody, RequestDocs } from './request';
import { responsesOf } from './responses';
import { Schemas } from './schemas';

/** A mount path can have variables, so this is the client's text. It must not turn into a host or a template. */
function mountPathOf(baseUrl: string): string {
  return `/${baseUrl.replace(/^\/+/, '').replace(/[{}\\"<>^`|]/g, encodeURIComponent)}`;
}

/** An operation's name is its id if it has one path and verb. Otherwise the verb is added, and then a number. */
function idsOf(stops: readonly Stop[]): string[] {
  const counts = new Map<string, number>();
  for (const { operation } of stops) counts.set(operation.name, (counts.get(operation.name) ?? 0) + 1);
  const taken = new Set(counts.keys());
  return stops.map(({ operation: { name }, verb }) =>
    counts.get(name) === 1 ? name : claimName(`${name}_${verb.toLowerCase()}`, taken, '_'),
  );
}

/** With a request, the options of the app around a `services()` router count. */
export function documentOf(
  all: readonly ListedOperation[],
  options: OpenApiOptions,
  req?: Request,
  mountPath?: string,
): OpenApiDocument {
  const descriptions = new Map(all.map((operation) => [operation, operation.describe(req)]));
  // An operation that is left out still takes its verbs from the others.
  const stops = stopsOf(all, (operation) => needsBody(descriptions.get(operation)!)).filter(
    ({ operation }) => synchronous(options.include?.(operation as Operation), "openApi()'s include") ?? true,
  );
  const xml = [...descriptions.values()].some(({ consumes, produces }) => [...consumes, ...produces].some(isXml));
  const components = new Components();
  const ids = idsOf(stops);
  const paths: Record<string, Record<string, object>> = {};
  stops.forEach((stop, index) => {
    const { name, type, docs } = stop.operation;
    checkSecurity(docs.security, options, name);
    const description = descriptions.get(stop.operation)!;
    const context = { components, options: description.options, xml };
    const requests = [...(stop.operation.earlier ?? []), description].map(
      (one) => new RequestDocs(stop, one, new Schemas({ ...context, options: one.options, direction: 'in' })),
    );
    (paths[stop.path] ??= {})[stop.verb.toLowerCase()] = {
      operationId: ids[index],
      summary: docs.summary,
      description: docs.description ?? docsOfClass(type).description,
      tags: docs.tags,
      deprecated: docs.deprecated ?? docsOfClass(type).deprecated,
      security: docs.security,
      ...mergedRequest(requests),
      responses: responsesOf(stop, description, new Schemas({ ...context, direction: 'out' }), components),
    };
  });

  const { title, version, description, tags, security, securitySchemes } = options;
  const draft = {
    openapi: '3.1.0',
    info: { title, version, description },
    servers: options.servers ?? (mountPath === undefined ? undefined : [{ url: mountPathOf(mountPath) }]),
    tags,
    security,
    paths,
    components: { schemas: components.finish(), securitySchemes },
  };
  // This spells the references, drops what is undefined, and leaves nothing shared with the options or the classes.
  const document = JSON.parse(JSON.stringify(draft)) as OpenApiDocument;
  synchronous(options.amend?.(document), "openApi()'s amend");
  return document;
}
