// The child process. It serves on a loopback port, and answers each message from its parent with its vital signs.
import { readdirSync } from 'node:fs';
import type { AddressInfo } from 'node:net';
import { inspect } from 'node:util';
import { createApp, PlannedError, running } from './app';

export interface Vitals {
  /** In bytes, after a full collection. */
  heap: number;
  /** Buffers and the like, which are outside the heap. */
  external: number;
  descriptors: number;
  connections: number;
  running: number;
  served: number;
  /** How often each unexpected error, rejection or warning came. */
  incidents: Record<string, number>;
}

const NOBODY = 65534;
const MAX_INCIDENTS = 20;
const [tempDirectory, user] = process.argv.slice(2);
const incidents: Vitals['incidents'] = {};
let served = 0;
let connections = 0;

const note = (kind: string) => (error: unknown) => {
  if (error instanceof PlannedError) return;
  const text = `${kind}: ${inspect(error).split('\n', 3).join(' ')}`.replace(/upload-[\w-]+/g, 'upload-*');
  const key = text in incidents || Object.keys(incidents).length < MAX_INCIDENTS ? text : 'others';
  incidents[key] = (incidents[key] ?? 0) + 1;
};

function vitals(): Vitals {
  // The second collection takes what the first one's finalizers let go.
  gc!();
  gc!();
  const { heapUsed: heap, external } = process.memoryUsage();
  const descriptors = readdirSync('/dev/fd').length;
  return { heap, external, descriptors, connections, running: running.count, served, incidents };
}

const server = createApp(tempDirectory!, note('logged')).listen(0, '127.0.0.1', () => {
  // Root can write to any folder.
  if (user === 'unprivileged' && process.getuid?.() === 0) process.setuid!(NOBODY);
  process.send!((server.address() as AddressInfo).port);
});
// Clients close idle connections first, so none is closed under a request that is on its way.
server.keepAliveTimeout = 60_000;
server.on('request', () => served++);
server.on('connection', (socket) => {
  connections++;
  socket.once('close', () => connections--);
});

process.on('unhandledRejection', note('unhandled rejection'));
process.on('warning', note('warning'));
process.on('message', () => process.send!(vitals()));
process.on('disconnect', () => process.exit());
