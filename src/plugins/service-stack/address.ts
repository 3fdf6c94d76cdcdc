import type { Request } from 'express';
import type { Operation, ServiceHost } from '../../public';

/** What the path of a predefined route says. */
export interface Address {
  /** The handlers of the DTO that it names. There is at least one. */
  readonly operations: readonly Operation[];
  /** The format that `/{format}/reply` and `/{format}/oneway` stand for. */
  readonly format: string | undefined;
  readonly batch: boolean;
  readonly suffixed: boolean;
}

const PREDEFINED = /^\/(api|([\w-]+)\/(?:reply|oneway))\/([^/.]+?)(\[\]|%5B%5D)?(\.[\w-]+)?(\/)?$/i;

/** Only letters beyond ASCII may be escaped: a guard on `/api/Secret` would not know `/api/%53ecret`. */
function nameOf(text: string): string {
  try {
    return text.replace(/(?:%[89a-f][0-9a-f])+/gi, decodeURIComponent);
  } catch {
    return text;
  }
}

/** Reads a request's path as a predefined route. It is as strict as the app's own routing, and so as its guards. */
export function addressOf(req: Request, host: ServiceHost): Address | undefined {
  const [, prefix, formatName, text, brackets, suffix, slash] = PREDEFINED.exec(req.path) ?? [];
  if (!prefix) return undefined;
  const [name, format] = [nameOf(text!), formatName?.toLowerCase()];
  const operations = host.find(name);
  if (operations.length === 0 || (format && suffix) || (slash && req.app.enabled('strict routing'))) return undefined;
  const inRightCase = prefix === prefix.toLowerCase() && name === operations[0]!.name;
  if (!inRightCase && req.app.enabled('case sensitive routing')) return undefined;
  if (format && !operations.some((operation) => operation.describe(req).formats.includes(format))) return undefined;
  return { operations, format, batch: brackets !== undefined, suffixed: suffix !== undefined };
}
