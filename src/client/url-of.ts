import { ClientContract } from './contract';
import { layoutOf } from './layout';
import type { UrlOptions } from './options';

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
