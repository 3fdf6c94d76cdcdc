// npm run soak -- [--requests N] [--nginx] [--minutes N]. docs/reliability.md says what it sends and checks.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { check } from './checks';
import { soak } from './soak';
import { tempFaults } from './temp-faults';

function countOf(text: string, option: string): number {
  if (/^[1-9]\d*$/.test(text)) return Number(text);
  throw new Error(`--${option} needs a whole number above 0`);
}

async function main(): Promise<void> {
  const { values } = parseArgs({
    options: {
      requests: { type: 'string', default: '200000' },
      minutes: { type: 'string', default: '20' },
      nginx: { type: 'boolean', default: false },
    },
  });
  const [requests, minutes] = [countOf(values.requests, 'requests'), countOf(values.minutes, 'minutes')];
  const stop = new AbortController();
  setTimeout(() => stop.abort(new Error(`Not done in ${minutes} minutes (--minutes)`)), minutes * 60_000).unref();
  for (const name of ['SIGINT', 'SIGTERM']) process.once(name, () => stop.abort(new Error(`Stopped by ${name}`)));

  const folder = mkdtempSync(join(tmpdir(), 'soak-'));
  try {
    await soak(folder, { requests, nginx: values.nginx, signal: stop.signal });
    await tempFaults(folder);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

main().catch((error: Error) => check(false, error.message));
