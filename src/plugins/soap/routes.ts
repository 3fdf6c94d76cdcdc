import { isIPv6 } from 'node:net';
import type { Request, RequestHandler } from 'express';
import { refusal } from '../../errors/http-error';
import type { ServiceHost } from '../../public';
import { endpointOf } from './endpoint';
import { SOAP_11, SOAP_12, type Version } from './envelope';
import type { SoapSettings } from './options';
import type { SoapService } from './service';

/** One path, and what is served there. */
export interface SoapRoute {
  readonly path: string;
  /** A request's Content-Type says which it is. */
  readonly versions: readonly Version[];
  /** Set if it serves only one port of a contract. */
  readonly port?: string | undefined;
  readonly serviceFor: (req: Request) => SoapService;
  /** What a GET gives. `base` is the router's URL. */
  readonly document: (req: Request, base: string) => string;
}

export function placesOf({ path }: SoapSettings): Pick<SoapRoute, 'path' | 'versions'>[] {
  const versions = [SOAP_11, SOAP_12];
  return path === undefined ? versions.map((one) => ({ path: `/${one.name}`, versions: [one] })) : [{ path, versions }];
}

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

const SOAP_12_TYPE = /^\s*(?:multipart\/related.*)?application\/soap\+xml/i;

export function addRoute(host: ServiceHost, route: SoapRoute, settings: SoapSettings): void {
  const { path, versions, port, serviceFor, document } = route;
  const endpoints = versions.map((version) => endpointOf(version, settings, serviceFor, port));
  const endpointFor = ({ headers }: Request): (typeof endpoints)[number] =>
    endpoints.at(SOAP_12_TYPE.test(headers['content-type'] ?? '') ? -1 : 0)!;
  const faults: RequestHandler = (req, res, next) => endpointFor(req).faults(req, res, next);
  host.router
    .route(path)
    .all(endpoints.length > 1 ? faults : endpoints[0]!.faults)
    .post(function soap(req, res, next) {
      endpointFor(req).post(req, res, next);
    })
    .get(function wsdl(req, res) {
      res.type('text/xml').send(document(req, settings.baseUrl?.replace(/\/$/, '') ?? baseUrlOf(req)));
    })
    .all(function otherVerb(req, res) {
      if (req.method === 'OPTIONS') return void res.status(204).set({ Allow }).end();
      throw refusal('MethodNotAllowed', `This path takes only ${Allow}`, { headers: { Allow } });
    });
}
