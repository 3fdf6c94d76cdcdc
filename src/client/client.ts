import type { ResponseOf } from '../model/annotations';
import { ClientContract, type ClientOptions, type SendOptions, type UrlOptions } from './contract';
import { layoutOf } from './layout';
import { buildRequest } from './request';
import { failureOf, resultOf } from './response';

/** Sends a DTO with one verb, as {@link Client.send} does. */
export type Send = <T extends object>(dto: T, options?: SendOptions) => Promise<ResponseOf<T>>;

/** Sends DTOs to their routes. Its functions need no `this`. */
export interface Client {
  /**
   * Sends a DTO, and gives an instance of its `@Returns` class, or `undefined` for a 204. It rejects with an
   * `HttpError` for a 4xx or a 5xx, and with a `TypeError`, before anything is sent, for a value that cannot travel.
   */
  readonly send: <T extends object>(dto: T, verb: string, options?: SendOptions) => Promise<ResponseOf<T>>;
  /** Sends the values in the path and the query. */
  readonly get: Send;
  /** Sends the values in the path and the body. */
  readonly post: Send;
  /** Sends the values in the path and the body. */
  readonly put: Send;
  /** Sends the values in the path and the body. */
  readonly patch: Send;
  /** Sends the values in the path and the query. */
  readonly delete: Send;
  /** {@link urlOf}, under this client's options. */
  readonly urlOf: (dto: object, verb?: string) => string;
}

/**
 * Makes a client on `fetch` for DTOs that have a `@Route`.
 *
 * @example
 * const shop = createClient({ baseUrl: 'https://shop.example/v2', headers: { Authorization: `Bearer ${token}` } });
 * const order = await shop.get(Object.assign(new GetOrder(), { id: 7 }), { signal: AbortSignal.timeout(5000) });
 */
export function createClient(options: ClientOptions = {}): Client {
  const contract = new ClientContract(options, 'createClient()');
  const { headers, fetch: transport = (request) => fetch(request) } = options;

  async function send<T extends object>(dto: T, verb: string, own: SendOptions = {}): Promise<ResponseOf<T>> {
    const layout = layoutOf(dto, verb, contract);
    if (!/^http/i.test(layout.url) && !('location' in globalThis)) {
      throw new TypeError('createClient(): outside a browser, "baseUrl" must start with http:// or https://.');
    }
    const response = await transport(buildRequest(layout, contract, headers, own));
    if (!response.ok) throw await failureOf(response, contract);
    return (layout.verb === 'HEAD' ? undefined : await resultOf(response, dto, contract)) as ResponseOf<T>;
  }

  const by =
    (verb: string): Send =>
    (dto, own) =>
      send(dto, verb, own);
  return {
    send,
    get: by('GET'),
    post: by('POST'),
    put: by('PUT'),
    patch: by('PATCH'),
    delete: by('DELETE'),
    urlOf: (dto, verb = 'GET') => layoutOf(dto, verb, contract).url,
  };
}

const DEFAULT = new ClientContract({}, 'urlOf()');

/**
 * The URL of a DTO: the `@Route` for the verb that its values fill best, and a query with the values that belong in one.
 * What belongs in the body, a header or a cookie is not part of it.
 *
 * @throws A `TypeError` if no route can be filled, or if a value would not bind back as it is.
 * @example
 * urlOf(Object.assign(new FindOrders(), { customer: 'ann', tags: ['new', 'paid'] })); // /orders/ann?tags=new,paid
 */
export function urlOf(dto: object, verb: string = 'GET', options?: UrlOptions): string {
  return layoutOf(dto, verb, options === undefined ? DEFAULT : new ClientContract(options, 'urlOf()')).url;
}
