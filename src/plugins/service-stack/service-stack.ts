import { SERVICE_STACK_TYPES } from '../../formats/xml/contracts';
import type { Naming, ServicePlugin } from '../../public';
import { dataContractFormat } from './data-contract-format';
import { CALLBACK_KEY, callbackFilter, jsonpFormat } from './jsonp';
import { lenientJsonFormat } from './lenient-json';
import { methodOverride } from './method-override';
import { predefinedRoutes } from './predefined-routes';

/** The options of {@link serviceStack}. */
export interface ServiceStackOptions {
  /** How property names are spelled. `'PascalCase'` is what ServiceStack writes on .NET Framework. */
  naming?: Naming;
  /** How JSON spells a date: ISO 8601 (the default), or `'wcf'` for `/Date(ms)/`. */
  dates?: 'iso' | 'wcf';
  /** The namespace of classes that have no `@Xml({ namespace })`. Default: `http://schemas.servicestack.net/types`. */
  xmlNamespace?: string;
  /** Answers a GET with `?callback=` as a script, which any site can then read. Default false. */
  jsonp?: boolean;
  /** Lets a POST stand for the verb in its X-Http-Method-Override header. Default false. */
  methodOverride?: boolean;
}

/** The type of each option that no other middleware checks. */
const OWN_TYPES = { xmlNamespace: 'string', jsonp: 'boolean', methodOverride: 'boolean' };
const NAMES = ['naming', 'dates', ...Object.keys(OWN_TYPES)];

function check(options: ServiceStackOptions): void {
  const stray = Object.keys(options).find((key) => !NAMES.includes(key));
  if (stray) throw new TypeError(`serviceStack() has no option "${stray}". The options are: ${NAMES.join(', ')}.`);
  for (const [key, type] of Object.entries(OWN_TYPES)) {
    const value = options[key as keyof ServiceStackOptions];
    if (value !== undefined && typeof value !== type)
      throw new TypeError(`serviceStack(): "${key}" must be a ${type}.`);
  }
}

/**
 * Lets ServiceStack's clients call a router of operations: `/api/{Op}`, `/json/reply/{Op}`, batches and DataContract XML.
 * These are more entry points, and a guard on a route's path does not cover them. Guard an operation with its `use` option.
 *
 * @example
 * const api = services({ plugins: [serviceStack({ naming: 'PascalCase', dates: 'wcf' })] });
 */
export function serviceStack(options: ServiceStackOptions = {}): ServicePlugin {
  check(options);
  const { naming, dates, xmlNamespace = SERVICE_STACK_TYPES, jsonp } = options;
  return {
    name: 'serviceStack',
    naming,
    dates,
    omitNulls: true,
    formats: [lenientJsonFormat, dataContractFormat(xmlNamespace), ...(jsonp ? [jsonpFormat] : [])],
    ...(jsonp && { ignoreQuery: [CALLBACK_KEY], filters: [callbackFilter] }),
    setup(host) {
      if (options.methodOverride) host.router.use(methodOverride(host));
      host.router.use(predefinedRoutes(host));
    },
  };
}
