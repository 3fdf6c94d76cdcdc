import { isIPv6 } from 'node:net';
import type { Request, RequestHandler } from 'express';
import { refusal } from '../../errors/http-error';
import type { ServiceHost, ServicePlugin } from '../../public';
import { contractsOf, type ServiceContract } from './contract';
import { endpointOf } from './endpoint';
import { SOAP_11, SOAP_12, type Version } from './envelope';
import { settingsOf, type SoapOptions, type SoapSettings } from './options';
import { wsdlOf } from './wsdl';

/** The first value of a proxy's header, if the app's `trust proxy` setting trusts the peer. */
function forwarded(req: Request, header: string): string | undefined {
  const trusts = req.app.get('trust proxy fn') as (address: string | undefined, hop: number) => boolean;
  return trusts(req.socket.remoteAddress, 0) ? req.get(header)?.split(',')[0]!.trim() : undefined;
}

/** HTTP/1.0 needs no Host. */
function ownHost({ socket: { localAddress = '', localPort } }: Request): string {
  return `${isIPv6(localAddress) ? `[${localAddress}]` : localAddress}:${localPort}`;
}

/** The URL of the router, as the client reached it. Express 4 has no accessor that keeps a proxy's port. */
function baseUrlOf(req: Request): string {
  const host = forwarded(req, 'X-Forwarded-Host') || req.headers.host || ownHost(req);
  const prefix = forwarded(req, 'X-Forwarded-Prefix')?.split('/').filter(Boolean) ?? [];
  return [`${req.protocol}://${host}`, ...prefix].join('/') + req.baseUrl;
}

const Allow = 'GET, HEAD, POST, OPTIONS';

/** Serves these versions at one path. A request's Content-Type says which it is. */
function addRoute(
  host: ServiceHost,
  path: string,
  versions: readonly Version[],
  settings: SoapSettings,
  contractFor: (req: Request) => ServiceContract,
): void {
  const endpoints = versions.map((version) => endpointOf(version, settings, contractFor));
  const wsdls = new WeakMap<ServiceContract, (location: string) => string>();
  const endpointFor = ({ headers }: Request): (typeof endpoints)[number] =>
    endpoints.at(/^\s*application\/soap\+xml/i.test(headers['content-type'] ?? '') ? -1 : 0)!;
  const faults: RequestHandler = (req, res, next) => endpointFor(req).faults(req, res, next);
  host.router
    .route(path)
    .all(endpoints.length > 1 ? faults : endpoints[0]!.faults)
    .post(function soap(req, res, next) {
      endpointFor(req).post(req, res, next);
    })
    .get(function wsdl(req, res) {
      const location = `${settings.baseUrl?.replace(/\/$/, '') ?? baseUrlOf(req)}${path}`;
      const contract = contractFor(req);
      if (!wsdls.has(contract)) wsdls.set(contract, wsdlOf(contract, versions, settings));
      res.type('text/xml').send(wsdls.get(contract)!(location));
    })
    .all(function otherVerb(req, res) {
      if (req.method === 'OPTIONS') return void res.status(204).set({ Allow }).end();
      throw refusal('MethodNotAllowed', `This path takes only ${Allow}`, { headers: { Allow } });
    });
}

function addRoutes(host: ServiceHost, settings: SoapSettings): void {
  const contractFor = contractsOf(host, settings);
  const versions = [SOAP_11, SOAP_12];
  if (settings.path !== undefined) return addRoute(host, settings.path, versions, settings, contractFor);
  for (const version of versions) addRoute(host, `/${version.name}`, [version], settings, contractFor);
}

export function createPlugin(options: SoapOptions): ServicePlugin {
  const settings = settingsOf(options);
  return { name: 'soap', setup: (host) => addRoutes(host, settings) };
}
