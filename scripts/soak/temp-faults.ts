import { spawnSync } from 'node:child_process';
import { chmodSync, mkdirSync } from 'node:fs';
import { Agent } from 'node:http';
import { join } from 'node:path';
import { check } from './checks';
import { exchange, type Incoming } from './exchange';
import { KB } from './limits';
import { upload } from './payloads';
import { ServerProcess, type ServerOptions } from './server-process';

const ROOM = 128 * KB;
const UPLOADS = 50;

interface Fault {
  readonly name: string;
  /** The error that the log must name. */
  readonly code: string;
  readonly options: ServerOptions;
  /** Lets a file that needs the folder, and is smaller than `ROOM`, through again. */
  readonly mend?: () => void;
}

/** Uploads more than the folder takes, many at once, and then what fits. */
async function uploadUnder(folder: string, { name, code, options, mend }: Fault): Promise<void> {
  const server = await ServerProcess.start(folder, options);
  const agent = new Agent({ keepAlive: true, maxSockets: 8 });
  const send = (size: number): Promise<Incoming> =>
    exchange(server.port, agent, upload('tok0k', size)).catch((error: Error) => ({ status: 0, text: error.message }));
  try {
    await send(KB);
    agent.destroy();
    const before = await server.atRest();
    const answers = await Promise.all(Array.from({ length: UPLOADS }, () => send(ROOM + 64 * KB)));
    const refused = answers.filter(({ status, text }) => status === 500 && !text.includes(folder)).length;
    check(refused === UPLOADS, `${name}: ${refused} of ${UPLOADS} uploads got a 500 that names no path`);
    agent.destroy();
    const { incidents, descriptors } = await server.atRest();
    const logged = Object.entries(incidents);
    const named = logged.length > 0 && logged.every(([text]) => text.startsWith('logged') && text.includes(code));
    check(named, `${name}: the log says ${code}, and nothing else`, logged);
    const extra = descriptors - before.descriptors;
    check(server.files === 0 && extra <= 0, `${name}: ${server.files} files and ${extra} descriptors left`);
    check((await send(KB)).status === 200, `${name}: a small upload is served meanwhile`);
    mend?.();
    check((await send(ROOM - 32 * KB)).status === 200, `${name}: the folder is used again once it can be`);
  } finally {
    agent.destroy();
    await server.stop();
  }
}

/** A small tmpfs where mounting is allowed, and else a limit on the size of the server's files. */
async function full(folder: string): Promise<void> {
  const mounted = spawnSync('mount', ['-t', 'tmpfs', '-o', `size=${ROOM}`, 'tmpfs', folder]).status === 0;
  if (!mounted)
    return uploadUnder(folder, { name: 'file-size limit', code: 'EFBIG', options: { fileBlocks: ROOM / 512 } });
  try {
    await uploadUnder(folder, { name: 'full folder', code: 'ENOSPC', options: {} });
  } finally {
    spawnSync('umount', [folder]);
  }
}

/** Checks that a full or unwritable temporary folder is an error, and that the server goes on. */
export async function tempFaults(parent: string): Promise<void> {
  const [small, locked] = [join(parent, 'full'), join(parent, 'unwritable')];
  mkdirSync(small);
  await full(small);
  mkdirSync(locked, 0o555);
  chmodSync(parent, 0o711);
  const mend = (): void => chmodSync(locked, 0o777);
  await uploadUnder(locked, { name: 'unwritable folder', code: 'EACCES', options: { unprivileged: true }, mend });
}
