import { isXmlName } from '../../model/xml-options';
import type { Operation } from '../../public';
import { allOf, checkOptions, FUNCTION, matching, oneOf, takes, type OptionRules } from '../../runtime/option-rules';
import { isObject } from '../../runtime/plain-data';
import type { SoapContract } from './contract';

/** The options of {@link soap}. */
export interface SoapOptions {
  /** Serves this WSDL as it is written. `express-dto-binder generate` makes it. It rules out `dialect`, `name` and `namespace`. */
  contract?: SoapContract;
  /** Answers as an existing .NET service does, so that its clients need no change. Default: the library's own layout. */
  dialect?: 'wcf' | 'asmx' | 'servicestack';
  /** One path for both versions of SOAP, such as `/Orders.svc`, in place of `/soap11` and `/soap12`. */
  path?: string;
  /** The service's name in the WSDL. Default `'Service'`. */
  name?: string;
  /** The namespace of the WSDL and of the elements in a Body. Default `'http://tempuri.org/'`, or for `'servicestack'` the `xmlNamespace` of `serviceStack()`. */
  namespace?: string;
  /** The router's public URL, for the address in the WSDL. Default: as the request for the WSDL came. */
  baseUrl?: string;
  /** The headers that the app deals with, each as `'{namespace}Name'`. Any other with `mustUnderstand` is a Fault. */
  understands?: readonly string[];
  /** Chooses the operations that SOAP can reach. Default: all that take a POST. */
  include?: (operation: Operation) => boolean;
}

const RULES: OptionRules<SoapOptions> = {
  contract: takes(
    'the contract that "express-dto-binder generate" exports for a WSDL',
    (value) => isObject(value) && isObject(value.operations) && Array.isArray(value.documents),
  ),
  dialect: oneOf('wcf', 'asmx', 'servicestack'),
  // Express reads any other character as part of a pattern.
  path: takes('a path of letters, digits and "._~-", such as "/Orders.svc"', matching(/^(?:\/|(?:\/[\w.~-]+)+)$/)),
  name: takes('an XML name, such as "Shop"', isXmlName),
  namespace: takes('a URI, such as "urn:example:shop"', matching(/^[a-z][a-z0-9+.-]*:\S+$/i)),
  baseUrl: takes('an http or https URL without a query', matching(/^https?:\/\/[^\s?#]+$/i)),
  understands: takes('a list of names such as "{urn:example}Token"', allOf(matching(/^\{[^{}]*\}[^{}:\s]+$/))),
  include: FUNCTION,
};

export type SoapSettings = SoapOptions & Required<Pick<SoapOptions, 'name' | 'understands' | 'include'>>;

/** A contract's schema has no place for the usual detail of a Fault, so that keeps out of its namespaces. */
export const DETAIL_NAMESPACE = 'urn:express-dto-binder';

/** Checks the options, and fills in the defaults. */
export function settingsOf(options: SoapOptions): SoapSettings {
  checkOptions(options, RULES, 'soap()');
  const needless = options.contract && (['dialect', 'name', 'namespace'] as const).find((key) => options[key]);
  if (needless) throw new TypeError(`soap() takes no "${needless}" beside a contract, which settles that.`);
  const namespace = options.contract ? DETAIL_NAMESPACE : options.namespace;
  const { name = 'Service', understands = [], include = () => true } = options;
  return { ...options, name, namespace, understands: [...understands], include };
}
