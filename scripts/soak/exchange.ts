import { request, type Agent, type ClientRequest } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';

/** One request, and how it is sent. */
export interface Outgoing {
  path: string;
  headers?: Record<string, string>;
  /** With a body, it is a POST. */
  body?: string | Buffer;
  /** Leaves out Content-Length, so that the size shows only as the body arrives. */
  chunked?: boolean;
  manner?: 'slow body' | 'slow reader' | 'cut body' | 'cut response';
}

export interface Incoming {
  /** `'cut'` if this side hung up as planned. */
  status: number | 'cut';
  text: string;
}

const TIMEOUT_MS = 30_000;
const PAUSE_MS = 15;

async function sendBody(req: ClientRequest, body: Buffer, { manner }: Outgoing, cut: () => void): Promise<void> {
  const pieces = manner === 'slow body' || manner === 'cut body' ? 4 : 1;
  const size = Math.ceil(body.length / pieces);
  for (let piece = 1; piece < pieces; piece++) {
    req.write(body.subarray((piece - 1) * size, piece * size));
    await sleep(PAUSE_MS);
  }
  if (manner === 'cut body') return cut();
  req.write(body.subarray((pieces - 1) * size));
  req.end();
}

/** Sends a request to a loopback port. It rejects if the server hangs up, or takes too long. */
export function exchange(port: number, agent: Agent, outgoing: Outgoing): Promise<Incoming> {
  const { path, manner, chunked } = outgoing;
  const body = typeof outgoing.body === 'string' ? Buffer.from(outgoing.body) : outgoing.body;
  const headers = { ...outgoing.headers, ...(body && !chunked && { 'Content-Length': body.length }) };
  return new Promise((resolve, reject) => {
    let text = '';
    const req = request({ host: '127.0.0.1', port, agent, path, method: body ? 'POST' : 'GET', headers });
    const timer = setTimeout(() => req.destroy(new Error(`No answer in ${TIMEOUT_MS} ms`)), TIMEOUT_MS);
    const cut = (): void => {
      resolve({ status: 'cut', text });
      // A client that is killed sends a reset, and one that gives up a FIN. Either comes about half the time.
      const { socket } = req;
      if (socket && !socket.connecting && (socket.localPort ?? 0) % 4 < 2) socket.resetAndDestroy();
      req.destroy();
    };
    req.on('close', () => clearTimeout(timer)).on('error', reject);
    req.on('response', (res) => {
      res.setEncoding('latin1').on('error', reject);
      res.on('end', () => resolve({ status: res.statusCode!, text }));
      res.on('data', (chunk: string) => {
        const isFirst = text === '';
        text += chunk;
        if (manner === 'cut response' && res.statusCode === 200) cut();
        else if (manner === 'slow reader' && isFirst) void sleep(4 * PAUSE_MS, res.pause()).then(() => res.resume());
      });
    });
    if (body) sendBody(req, body, outgoing, cut).catch(reject);
    else req.end();
  });
}
