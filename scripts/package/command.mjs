import { execFile } from 'node:child_process';
import { mkdtempSync, realpathSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

export const ROOT = join(import.meta.dirname, '..', '..');

/** `npm run` tells its children of this project, and a user's shell knows nothing of it. */
export const USER_ENV = Object.fromEntries(
  Object.entries({ ...process.env, SCARF_ANALYTICS: 'false' }).filter(
    ([name]) => !/^(npm_(package|lifecycle|config_local_prefix)|NODE_PATH$|GIT_(DIR|INDEX_FILE|WORK_TREE)$)/.test(name),
  ),
);

/** One of the project's own tools. They resolve modules from the folder that they run in. */
export const tool = (name) => join(ROOT, 'node_modules', '.bin', name);

/** Runs a program to its end, and gives whether it succeeded and what it printed. */
export function attempt(cwd, program, ...args) {
  const options = { cwd, env: USER_ENV, timeout: 600_000, maxBuffer: 2 ** 26 };
  return new Promise((resolve) => {
    execFile(program, args, options, (error, stdout, stderr) =>
      resolve({ ok: !error, stdout, output: stdout + stderr || (error?.message ?? '') }),
    );
  });
}

/** Gives a program's standard output, or throws with all that it printed. */
export async function run(cwd, program, ...args) {
  const { ok, stdout, output } = await attempt(cwd, program, ...args);
  if (!ok) throw new Error(`${[program, ...args].join(' ')} failed:\n${output}`);
  return stdout;
}

export const npmInstall = (cwd, ...packages) =>
  run(cwd, 'npm', 'install', '--prefer-offline', '--no-audit', '--no-fund', ...packages);

/** A new folder, which goes when the process ends. */
export function temporaryFolder() {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), 'express-dto-binder-')));
  process.once('exit', () => rmSync(folder, { recursive: true, force: true, maxRetries: 3 }));
  for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => process.exit(1));
  return folder;
}
