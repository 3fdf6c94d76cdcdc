import { spawn, type ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Vitals } from './server';

export interface ServerOptions {
  /** Runs as a user that file permissions hold for. */
  unprivileged?: boolean;
  /** The largest file that it may write, in blocks of 512 bytes. */
  fileBlocks?: number;
}

const REPLY_MS = 120_000;
/** Longer than the library takes the rest of a refused body for. */
const SETTLE_MS = 15_000;

/** The next message of a child, or an error if it has ended. */
async function messageOf<T>(child: ChildProcess, ended: Promise<never>): Promise<T> {
  const message = once(child, 'message', { signal: AbortSignal.timeout(REPLY_MS) }) as Promise<[T]>;
  return (await Promise.race([ended, message]))[0];
}

/** The app in a process of its own, so that its heap and descriptors are not the client's. */
export class ServerProcess {
  private constructor(
    private readonly child: ChildProcess,
    private readonly ended: Promise<never>,
    readonly port: number,
    private readonly tempDirectory: string,
  ) {}

  static async start(tempDirectory: string, { unprivileged, fileBlocks }: ServerOptions = {}): Promise<ServerProcess> {
    const node = [process.execPath, '--expose-gc', '--import', 'tsx', join(__dirname, 'server.ts'), tempDirectory];
    const limit = fileBlocks === undefined ? [] : ['sh', '-c', `ulimit -f ${fileBlocks} && exec "$@"`, 'sh'];
    const [command, ...args] = [...limit, ...node, ...(unprivileged ? ['unprivileged'] : [])];
    // Under a file-size limit, tsx would leave cut files in its cache.
    const env = { ...process.env, ...(limit.length > 0 && { TSX_DISABLE_CACHE: '1' }) };
    const child = spawn(command!, args, { env, stdio: ['ignore', 'inherit', 'inherit', 'ipc'] });
    const ended = once(child, 'exit').then(([code, signal]): never => {
      throw new Error(`The server ended with ${String(signal ?? code)}`);
    });
    return new ServerProcess(child, ended, await messageOf<number>(child, ended), tempDirectory);
  }

  get files(): number {
    return readdirSync(this.tempDirectory).length;
  }

  vitals(): Promise<Vitals> {
    if (this.child.connected) this.child.send('vitals');
    return messageOf(this.child, this.ended);
  }

  /** Its vital signs once it has nothing in hand, or else when it has had enough time for that. */
  async atRest(): Promise<Vitals> {
    for (const deadline = Date.now() + SETTLE_MS; ; await sleep(250)) {
      const { connections, running } = await this.vitals();
      if (connections + running + this.files === 0 || Date.now() > deadline) return this.vitals();
    }
  }

  async stop(): Promise<void> {
    this.child.kill();
    await this.ended.catch(() => undefined);
  }
}
