// Under a bridge such as http2-express, `req` and `res` are Node's HTTP/2 compatibility objects, which differ from
// HTTP/1's in how an exchange ends.
import type { IncomingMessage } from 'node:http';
import type { ServerHttp2Stream } from 'node:http2';

export const http2StreamOf = (req: IncomingMessage): ServerHttp2Stream | undefined =>
  req.httpVersionMajor === 2 ? (req as { stream?: ServerHttp2Stream }).stream : undefined;
