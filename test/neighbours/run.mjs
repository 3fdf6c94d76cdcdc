// Runs suite.cjs beside each neighbour, on Express 4 and 5. An argument is a pattern for the neighbours' names.
import { spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import neighbours from './neighbours.cjs';

/** "mixed" is an Express 4 app around a library that has loaded Express 5. */
const VERSIONS = { none: ['4', '5', 'mixed'], 'express-async-errors': ['4', 'mixed'] };
const NO_EXPORTERS = { OTEL_TRACES_EXPORTER: 'none', OTEL_METRICS_EXPORTER: 'none', OTEL_LOGS_EXPORTER: 'none' };
const suite = fileURLToPath(new URL('suite.cjs', import.meta.url));

for (const NEIGHBOUR of Object.keys(neighbours).filter((name) => new RegExp(process.argv[2] ?? '').test(name))) {
  for (const EXPRESS of VERSIONS[NEIGHBOUR] ?? ['4', '5']) {
    const env = { ...process.env, ...NO_EXPORTERS, NEIGHBOUR, EXPRESS };
    const { status, stdout, stderr } = spawnSync(process.execPath, ['--test-reporter=spec', suite], {
      env,
      timeout: 180_000,
    });
    console.log(`${status === 0 ? 'ok  ' : 'FAIL'} ${NEIGHBOUR}, Express ${EXPRESS}`);
    if (status === 0) continue;
    console.log(`${stdout}${stderr}`);
    process.exitCode = 1;
  }
}
