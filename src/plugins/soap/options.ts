import { isXmlName } from '../../model/xml-options';
import type { Operation } from '../../public';

/** The options of {@link soap}. */
export interface SoapOptions {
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

const matches = (pattern: RegExp) => (value: unknown) => typeof value === 'string' && pattern.test(value);

const CHECKS: Record<keyof SoapOptions, readonly [expected: string, fits: (value: unknown) => boolean]> = {
  dialect: ['one of "wcf", "asmx", "servicestack"', matches(/^(?:wcf|asmx|servicestack)$/)],
  // Express reads any other character as part of a pattern.
  path: ['a path of letters, digits and "._~-", such as "/Orders.svc"', matches(/^(?:\/|(?:\/[\w.~-]+)+)$/)],
  name: ['an XML name, such as "Shop"', isXmlName],
  namespace: ['a URI, such as "urn:example:shop"', matches(/^[a-z][a-z0-9+.-]*:\S+$/i)],
  baseUrl: ['an http or https URL without a query', matches(/^https?:\/\/[^\s?#]+$/i)],
  understands: [
    'a list of names such as "{urn:example}Token"',
    (value) => Array.isArray(value) && value.every(matches(/^\{[^{}]*\}[^{}:\s]+$/)),
  ],
  include: ['a function', (value) => typeof value === 'function'],
};

export type SoapSettings = SoapOptions & Required<Pick<SoapOptions, 'name' | 'understands' | 'include'>>;

/** Checks the options, and fills in the defaults. */
export function settingsOf(options: SoapOptions): SoapSettings {
  for (const [key, value] of Object.entries(options)) {
    if (!Object.hasOwn(CHECKS, key)) {
      throw new TypeError(`soap() has no option "${key}". It takes: ${Object.keys(CHECKS).join(', ')}`);
    }
    const [expected, fits] = CHECKS[key as keyof SoapOptions];
    if (value !== undefined && !fits(value)) throw new TypeError(`soap(): "${key}" must be ${expected}`);
  }
  const { name = 'Service', understands = [], include = () => true } = options;
  return { ...options, name, understands: [...understands], include };
}
