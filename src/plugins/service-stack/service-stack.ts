import { SERVICE_STACK_TYPES } from '../../formats/dotnet/contracts';
import { csvObjectFormat, csvRowFormat } from '../../formats/dotnet/csv-row';
import { dataContractFormat } from '../../formats/dotnet/data-contract-format';
import { dotNetDialect } from '../../formats/dotnet/dot-net-dialect';
import { withExactIntegers } from '../../formats/dotnet/exact-json';
import { jsonFormat } from '../../formats/json';
import { jsonLinesFormat } from '../../formats/json-lines';
import type { Naming, ServicePlugin } from '../../public';
import { ANYTHING, BOOLEAN, checkOptions, TEXT, type OptionRules } from '../../runtime/option-rules';
import { CALLBACK_KEY, callbackFilter, jsonpOver } from './jsonp';
import { bareResults } from './plain-text';
import { methodOverride, predefinedRoutes } from './predefined-routes';

/** The options of {@link serviceStack}. */
export interface ServiceStackOptions {
  /** How property names are spelled. `'PascalCase'` is what ServiceStack writes on .NET Framework. */
  naming?: Naming;
  /** How JSON spells a date: ISO 8601 (the default), or `'wcf'` for `/Date(ms)/`. */
  dates?: 'iso' | 'wcf';
  /** The namespace of classes that have no `@Xml({ namespace })`. Default: `http://schemas.servicestack.net/types`. */
  xmlNamespace?: string;
  /** Answers as ServiceStack's .NET clients need it, where that differs from what JavaScript's expect. Default false. */
  dotnet?: boolean;
  /** Answers a GET with `?callback=` as a script, which any site can then read. Default false. */
  jsonp?: boolean;
  /** Lets a POST stand for the verb in its X-Http-Method-Override header. Default false. */
  methodOverride?: boolean;
}

const RULES: OptionRules<ServiceStackOptions> = {
  naming: ANYTHING,
  dates: ANYTHING,
  xmlNamespace: TEXT,
  dotnet: BOOLEAN,
  jsonp: BOOLEAN,
  methodOverride: BOOLEAN,
};

export function createPlugin(options: ServiceStackOptions): ServicePlugin {
  checkOptions(options, RULES, 'serviceStack()');
  const { naming, dates, xmlNamespace = SERVICE_STACK_TYPES, dotnet = false, jsonp = false } = options;
  const json = dotnet ? withExactIntegers(jsonFormat) : jsonFormat;
  const forDotNet = dotnet ? [csvObjectFormat, json, withExactIntegers(jsonLinesFormat)] : [];
  const filters = [...(jsonp ? [callbackFilter] : []), ...(dotnet ? [bareResults(jsonp)] : [])];
  return {
    name: 'serviceStack',
    naming,
    dates,
    omitNulls: true,
    clientDialect: dotNetDialect(xmlNamespace, dotnet),
    formats: [
      csvRowFormat,
      dataContractFormat(xmlNamespace, dotnet),
      ...forDotNet,
      ...(jsonp ? [jsonpOver(json)] : []),
    ],
    ...(jsonp && { ignoreQuery: [CALLBACK_KEY] }),
    ...(filters.length > 0 && { filters }),
    setup(host) {
      if (options.methodOverride) host.router.use(methodOverride(host));
      host.router.use(predefinedRoutes(host, dotnet));
    },
  };
}
