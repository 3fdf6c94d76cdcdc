import { isIPv6 } from 'node:net';
import type { Request } from 'express';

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
export function baseUrlOf(req: Request): string {
  const host = forwarded(req, 'X-Forwarded-Host') || req.headers.host || ownHost(req);
  const prefix = forwarded(req, 'X-Forwarded-Prefix')?.split('/').filter(Boolean) ?? [];
  return [`${req.protocol}://${host}`, ...prefix].join('/') + req.baseUrl;
}
