import type { ServicePlugin } from '../../public';
import type { SoapOptions } from './options';
import type * as Plugin from './soap';

export type { SoapContract, SoapContractOperation } from './contract';
export { getSoapMessage, RawSoapMessage } from './message';
export type { SoapElement, SoapMessage } from './message';
export type { SoapOptions } from './options';
export { getSoapHeader, setSoapHeader, SoapFault } from './typed-parts';

/**
 * Serves the operations as SOAP 1.1 at `/soap11` and SOAP 1.2 at `/soap12`, document/literal. A GET gives the WSDL.
 * `dialect` and `path` let it stand in for a WCF, ASMX or ServiceStack service, and `contract` for any that has a WSDL.
 *
 * @example
 * const api = services({ plugins: [soap({ name: 'Shop', namespace: 'urn:example:shop' })] });
 */
export function soap(options: SoapOptions = {}): ServicePlugin {
  return (require('./soap') as typeof Plugin).createPlugin(options);
}
