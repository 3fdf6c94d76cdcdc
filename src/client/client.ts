import { annotationsOf } from '../model/annotations';
import type { DtoClass } from '../model/shape';
import { isObject } from '../runtime/plain-data';
import type { Client, ItemsOptions, RawResponse } from './calls';
import { ClientContract, type ClientOptions, type SendOptions, type UrlOptions } from './contract';
import { ITEM_TYPES, itemsOf } from './items';
import { layoutOf } from './layout';
import { buildRequest } from './request';
import { contentOf, resultOf } from './response';
import type { ValuesOf } from './values';

function usualVerbOf(dto: object): string {
  const verbs = annotationsOf(dto.constructor).routes.flatMap(({ verbs }) => (verbs.length > 0 ? verbs : 'GET'));
  return verbs.includes('GET') ? 'GET' : (verbs[0] ?? 'GET');
}

/**
 * Makes a client on `fetch` for DTOs that have a `@Route`.
 *
 * @example
 * const shop = createClient({ baseUrl: 'https://shop.example/v2', headers: { Authorization: `Bearer ${token}` } });
 * const order = await shop.get(GetOrder, { id: 7 }, { signal: AbortSignal.timeout(5000) });
 */
export function createClient(options: ClientOptions = {}): Client {
  const contract = new ClientContract(options, 'createClient()');
  const { headers, fetch: transport = (request) => fetch(request) } = options;

  /** Puts an instance in place of a class and its values. */
  const withInstance = <Rest extends unknown[]>([dto, ...rest]: unknown[]): [object, ...Rest] =>
    [typeof dto === 'function' ? contract.instanceOf(dto as DtoClass, rest.shift()) : dto, ...rest] as never;

  function fetchFor(dto: object, verb: string, own: SendOptions = {}, accept = 'application/json'): Promise<Response> {
    const layout = layoutOf(dto, verb, contract);
    if (!/^http/i.test(layout.url) && !('location' in globalThis)) {
      throw new TypeError('createClient(): outside a browser, "baseUrl" must start with http:// or https://.');
    }
    return transport(buildRequest(layout, contract, [{ Accept: accept }, headers, own.headers], own.signal));
  }

  /** A function that sends a DTO and reads the answer. Without `fixedVerb`, the verb is one of its arguments. */
  const sending =
    (read: typeof resultOf, ...fixedVerb: string[]) =>
    async (...args: unknown[]): Promise<never> => {
      const [dto, ...rest] = withInstance(args);
      const [verb, own] = [...fixedVerb, ...rest] as [string, SendOptions?];
      return read(await fetchFor(dto, verb, own), dto, contract, /head/i.test(verb)) as never;
    };

  return {
    send: sending(resultOf),
    get: sending(resultOf, 'GET'),
    post: sending(resultOf, 'POST'),
    put: sending(resultOf, 'PUT'),
    patch: sending(resultOf, 'PATCH'),
    delete: sending(resultOf, 'DELETE'),
    raw: sending(async (response, ...rest): Promise<RawResponse> => {
      return { status: response.status, headers: response.headers, body: await contentOf(response, ...rest) };
    }),
    async *items(...args: unknown[]): AsyncGenerator<never> {
      const [dto, own] = withInstance<[ItemsOptions?]>(args);
      const response = await fetchFor(dto, own?.verb ?? usualVerbOf(dto), own, ITEM_TYPES);
      yield* itemsOf(response, dto, contract) as AsyncIterable<never>;
    },
    urlOf(...args: unknown[]): string {
      const [dto, verb = 'GET'] = withInstance<[string?]>(args);
      return layoutOf(dto, verb, contract).url;
    },
  };
}

const DEFAULT = /* @__PURE__ */ new ClientContract({}, 'urlOf()');

/**
 * The URL of a DTO: the `@Route` for the verb that its values fill best, and a query with the values that belong in one.
 * What belongs in the body, a header or a cookie is not part of it.
 *
 * @throws A `TypeError` if no route can be filled, or if a value would not bind back as it is.
 * @example
 * urlOf(FindOrders, { customer: 'ann', tags: ['new', 'paid'] }); // /orders/ann?tags=new,paid
 */
export function urlOf<T extends object>(
  type: DtoClass<T>,
  values: ValuesOf<NoInfer<T>>,
  verb?: string,
  options?: UrlOptions,
): string;
/** The same for an instance. */
export function urlOf(dto: object, verb?: string, options?: UrlOptions): string;
export function urlOf(dto: object, ...rest: unknown[]): string {
  const values = typeof dto === 'function' && isObject(rest[0]) && rest.shift();
  const [verb = 'GET', options] = rest as [string?, UrlOptions?];
  const contract = options === undefined ? DEFAULT : new ClientContract(options, 'urlOf()');
  return layoutOf(values ? contract.instanceOf(dto as DtoClass, values) : dto, verb, contract).url;
}
