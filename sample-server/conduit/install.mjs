// Installs the library's dependencies if there are none, and Conduit's own if they are older than their lock file.
import { execSync } from 'node:child_process';
import { existsSync, statSync } from 'node:fs';
import { join } from 'node:path';

const [here, root] = [import.meta.dirname, join(import.meta.dirname, '..', '..')];
const timeOf = (path) => statSync(join(here, path), { throwIfNoEntry: false })?.mtimeMs ?? 0;
const install = (cwd) =>
  execSync('npm ci --include=dev --ignore-scripts --no-audit --no-fund', { cwd, stdio: 'inherit' });

if (!existsSync(join(root, 'node_modules'))) install(root);
if (timeOf('node_modules/.package-lock.json') < timeOf('package-lock.json')) install(here);
