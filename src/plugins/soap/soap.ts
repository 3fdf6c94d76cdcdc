import type { ServiceHost, ServicePlugin } from '../../public';
import { contractRoutes } from './contract-routes';
import { settingsOf, type SoapOptions, type SoapSettings } from './options';
import { OwnService } from './own-service';
import { addRoute, placesOf, type SoapRoute } from './routes';
import { servicesOf } from './service';
import { wsdlOf } from './wsdl';

function ownRoutes(host: ServiceHost, settings: SoapSettings): SoapRoute[] {
  const serviceFor = servicesOf(host, settings, (described) => new OwnService(described, settings));
  return placesOf(settings).map(({ path, versions }) => {
    const wsdls = new WeakMap<OwnService, (location: string) => string>();
    const document: SoapRoute['document'] = (req, base) => {
      const service = serviceFor(req);
      if (!wsdls.has(service)) wsdls.set(service, wsdlOf(service, versions, settings));
      return wsdls.get(service)!(base + path);
    };
    return { path, versions, serviceFor, document };
  });
}

export function createPlugin(options: SoapOptions): ServicePlugin {
  const settings = settingsOf(options);
  const { contract } = settings;
  function setup(host: ServiceHost): void {
    const routes = contract ? contractRoutes(host, settings, contract) : ownRoutes(host, settings);
    for (const route of routes) addRoute(host, route, settings);
  }
  return { name: 'soap', setup };
}
