import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { check } from './checks';
import { CONNECTIONS, Load } from './load';
import { startNginx } from './nginx';
import type { Vitals } from './server';
import { ServerProcess } from './server-process';

export interface SoakOptions {
  readonly requests: number;
  readonly nginx: boolean;
  readonly signal: AbortSignal;
}

const STAGES = 10;
/** Code is still being compiled, and caches filled, in the stages before this one. */
const WARM = 1;
const MB = 1024 * 1024;
/** At 200,000 requests, this catches a leak of 14 bytes a request. */
const MAX_GROWTH = 2 * MB;

const inMb = (bytes: number): string => (bytes / MB).toFixed(1);

function checkServer(server: ServerProcess, history: readonly Vitals[], name: string): void {
  const [warm, last] = [history[WARM]!, history.at(-1)!];
  const incidents = Object.entries(last.incidents);
  check(last.served > 0, `${name} is alive after ${last.served} requests`);
  check(incidents.length === 0, `${name}: ${incidents.length} unexpected errors, rejections or warnings`, incidents);
  check(server.files === 0, `${name}: ${server.files} temporary files left`);
  check(
    last.running + last.connections === 0,
    `${name}: ${last.running} handlers, ${last.connections} connections left`,
  );
  check(last.descriptors <= warm.descriptors, `${name}: descriptors ${history.map((v) => v.descriptors).join(' ')}`);
  for (const part of ['heap', 'external'] as const) {
    check(last[part] - warm[part] < MAX_GROWTH, `${name}: ${part} MB ${history.map((v) => inMb(v[part])).join(' ')}`);
  }
}

/** Sends the mix in stages, and looks at each server at rest after each. */
export async function soak(folder: string, { requests, nginx, signal }: SoakOptions): Promise<void> {
  const servers: ServerProcess[] = [];
  let proxy: Awaited<ReturnType<typeof startNginx>> | undefined;
  try {
    for (const name of nginx ? ['a', 'b'] : ['a']) {
      mkdirSync(join(folder, name));
      servers.push(await ServerProcess.start(join(folder, name)));
    }
    const ports = servers.map(({ port }) => port);
    proxy = nginx ? await startNginx(join(folder, 'nginx'), ports) : undefined;
    const load = new Load(proxy?.port ?? ports[0]!, signal);
    const stages: Vitals[][] = [];
    const start = Date.now();
    for (let stage = 1; stage <= STAGES; stage++) {
      await load.sendUpTo(Math.round((requests * stage) / STAGES));
      stages.push(await Promise.all(servers.map((server) => server.atRest())));
      console.log(`     ${load.sent} requests, ${Math.round((Date.now() - start) / 1000)} s`);
    }

    const wrong = [...load.problems.values()].reduce((sum, times) => sum + times, 0);
    console.log(`     ${[...load.byKind].map(([kind, times]) => `${times} ${kind}`).join(', ')}`);
    check(wrong === 0, `${wrong} wrong answers to ${load.sent} requests, ${CONNECTIONS} at a time`, load.problems);
    for (const [index, server] of servers.entries()) {
      const history = stages.map((vitals) => vitals[index]!);
      checkServer(server, history, `server ${index + 1}`);
    }
  } finally {
    await proxy?.stop();
    await Promise.all(servers.map((server) => server.stop()));
  }
}
