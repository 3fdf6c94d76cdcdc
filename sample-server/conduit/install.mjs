// Installs the library's dependencies and Conduit's own, where they are missing or older than their lock file.
import { execSync } from 'node:child_process';
import { statSync } from 'node:fs';
import { join } from 'node:path';

const timeOf = (...path) => statSync(join(...path), { throwIfNoEntry: false })?.mtimeMs ?? 0;

for (const cwd of [join(import.meta.dirname, '..', '..'), import.meta.dirname]) {
  if (timeOf(cwd, 'node_modules', '.package-lock.json') >= timeOf(cwd, 'package-lock.json')) continue;
  execSync('npm ci --include=dev --ignore-scripts --no-audit --no-fund', { cwd, stdio: 'inherit' });
}
