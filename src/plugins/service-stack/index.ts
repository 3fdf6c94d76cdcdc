import type { ServicePlugin } from '../../public';
import type * as Plugin from './service-stack';
import type { ServiceStackOptions } from './service-stack';

export type { ServiceStackOptions } from './service-stack';

/**
 * Lets ServiceStack's clients call a router of operations: `/api/{Op}`, `/json/reply/{Op}`, batches and DataContract XML.
 * These are more entry points, and a guard on a route's path does not cover them. Guard an operation with its `use` option.
 *
 * @example
 * const api = services({ plugins: [serviceStack({ naming: 'PascalCase', dates: 'wcf' })] });
 */
export function serviceStack(options: ServiceStackOptions = {}): ServicePlugin {
  return (require('./service-stack') as typeof Plugin).createPlugin(options);
}
