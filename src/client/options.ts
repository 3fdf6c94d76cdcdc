import type { Naming } from '../model/naming';
import type { Converter, Wrapper } from '../model/shape';

/** Where the server is, and how it spells DTOs. All but `baseUrl` must agree with the server's option of that name. */
export interface UrlOptions {
  /** Where the routes are mounted: `https://shop.example/v2`, or `/v2` for the page's own origin. Default `''`. */
  baseUrl?: string;
  /** How property names are spelled on the wire. Default: as in the class. */
  naming?: Naming;
  /** Value classes that are spelled as text. */
  converters?: readonly Converter[];
  /** Generic boxes such as `Option<T>`. */
  wrappers?: readonly Wrapper[];
  /** Whether the server takes a blank query or form value for not sent (the default), or keeps it as `''`. */
  blank?: 'absent' | 'keep';
  /** Whether a list in a query is JSV (the default), or has its key once for each item. */
  lists?: 'jsv' | 'repeated';
  /** The groups of class-transformer: the server's `exposeGroups`, or else its `groups`. */
  groups?: readonly string[];
  /** As in class-transformer. */
  version?: number;
}

/** The options of {@link createClient}. */
export interface ClientOptions extends UrlOptions {
  /** Headers for every request. */
  headers?: Readonly<Record<string, string>>;
  /** Sends a request. The place for credentials, fresh tokens, retries and logs. Default: the global `fetch`. */
  fetch?: (request: Request) => Promise<Response>;
}

/** The options of one request. */
export interface SendOptions {
  /** More headers. They win over the client's, and the DTO's own win over them. */
  headers?: Readonly<Record<string, string>>;
  /** Cancels the request, which then rejects with the signal's reason. */
  signal?: AbortSignal;
}
