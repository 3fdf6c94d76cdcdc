import { refusal } from '../../errors/http-error';
import type { ServiceHost, ServicePlugin } from '../../public';
import { baseUrlOf } from './address';
import { contractsOf } from './contract';
import { endpointOf } from './endpoint';
import { settingsOf, type Settings, type SoapOptions } from './options';
import { SOAP_11, SOAP_12 } from './versions';
import { wsdlOf } from './wsdl';

const Allow = 'GET, HEAD, POST, OPTIONS';

function addRoutes(host: ServiceHost, settings: Settings): void {
  const contractFor = contractsOf(host, settings);
  for (const version of [SOAP_11, SOAP_12]) {
    const { faults, post } = endpointOf(version, settings, contractFor);
    host.router
      .route(`/${version.name}`)
      .all(faults)
      .post(post)
      .get(function wsdl(req, res) {
        const location = `${settings.baseUrl?.replace(/\/$/, '') ?? baseUrlOf(req)}/${version.name}`;
        res.type('text/xml').send(wsdlOf(contractFor(req), version, settings, location));
      })
      .all(function otherVerb(req, res) {
        if (req.method === 'OPTIONS') return void res.status(204).set({ Allow }).end();
        throw refusal('MethodNotAllowed', `This path takes only ${Allow}`, { headers: { Allow } });
      });
  }
}

/**
 * Serves the operations as SOAP 1.1 at `/soap11` and SOAP 1.2 at `/soap12`, document/literal. A GET gives the WSDL.
 *
 * @example
 * const api = services({ plugins: [soap({ name: 'Shop', namespace: 'urn:example:shop' })] });
 */
export function soap(options: SoapOptions = {}): ServicePlugin {
  const settings = settingsOf(options);
  return { name: 'soap', setup: (host) => addRoutes(host, settings) };
}
