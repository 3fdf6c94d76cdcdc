import { once } from 'node:events';
import { connect, type Socket } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';

/** Waits until something holds. Jest's own timeout ends a wait for what never does. */
export async function until(condition: () => unknown) {
  for (let tries = 0; !condition(); tries++) {
    if (tries > 5000) throw new Error(`Never true: ${condition}`);
    await sleep(5);
  }
}

/** Waits until a count has stopped growing, and gives it. */
export async function settled(count: () => number) {
  await until(() => count() > 0);
  for (let last = -1; last !== count();) {
    last = count();
    await sleep(100);
  }
  return count();
}

/** A connection that sends exactly what it is told to, and can stop at any point. */
export class Wire {
  received = '';
  closed = false;

  private constructor(readonly socket: Socket) {
    socket.on('data', (data) => (this.received += data.toString('latin1')));
    socket.on('error', () => undefined).on('close', () => (this.closed = true));
  }

  static async to(url: string, allowHalfOpen = false) {
    const socket = connect({ port: Number(new URL(url).port), host: '127.0.0.1', allowHalfOpen, noDelay: true });
    await once(socket, 'connect');
    return new Wire(socket);
  }

  /** Sends a request's line and headers, and as much of its body as is given. */
  send(line: string, headers: Record<string, string | number> = {}, body: string | Buffer = '') {
    const lines = Object.entries({ Host: 'localhost', ...headers }).map(([name, value]) => `${name}: ${value}\r\n`);
    this.socket.write(Buffer.concat([Buffer.from(`${line} HTTP/1.1\r\n${lines.join('')}\r\n`), Buffer.from(body)]));
    return this;
  }

  /** The statuses of the first `count` responses. */
  async statuses(count = 1) {
    const found = () => [...this.received.matchAll(/HTTP\/1\.1 (\d{3}) /g)].map((match) => Number(match[1]));
    await until(() => found().length >= count || this.closed);
    return found();
  }
}

/** One piece of a chunked body. An empty one is its end. */
export const chunk = (data: string | Buffer) =>
  Buffer.concat([Buffer.from(`${Buffer.byteLength(data).toString(16)}\r\n`), Buffer.from(data), Buffer.from('\r\n')]);

export interface PartSpec {
  name: string;
  content: string | Buffer;
  filename?: string;
  type?: string;
}

export const MULTIPART = 'multipart/form-data; boundary=edge';

/** A multipart body for {@link MULTIPART}. */
export function multipart(...parts: PartSpec[]) {
  const pieces = parts.flatMap(({ name, content, filename, type }) => [
    `--edge\r\nContent-Disposition: form-data; name="${name}"`,
    filename === undefined ? '' : `; filename="${filename}"`,
    type === undefined ? '' : `\r\nContent-Type: ${type}`,
    '\r\n\r\n',
    content,
    '\r\n',
  ]);
  return Buffer.concat([...pieces, '--edge--\r\n'].map((piece) => Buffer.from(piece)));
}

/** Posts bytes as they are. supertest would turn a Buffer into JSON under some types. */
export const post = (client, type: string, body: string | Buffer, path = '/') =>
  client
    .post(path)
    .set({ 'Content-Type': type, Accept: 'application/json' })
    .serialize((bytes) => bytes)
    .send(body);

/** The status, code and message of an error response, in one line. */
export const refusalOf = ({ status, body }) =>
  `${status} ${body.responseStatus?.errorCode}: ${body.responseStatus?.message}`;
