// Runs the jest suite on a Node LTS from the registry's package `node`. Arguments go to jest, and NODE_LTS=22 picks another.
import { spawnSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { npmInstall, ROOT, run, temporaryFolder, tool } from './command.mjs';

const major = process.env.NODE_LTS ?? '24';
const folder = temporaryFolder();
writeFileSync(join(folder, 'package.json'), JSON.stringify({ private: true }));
await npmInstall(folder, `node@${major}`);

const bin = join(folder, 'node_modules', 'node', 'bin');
const node = join(bin, 'node');
const [version, lts] = JSON.parse(
  await run(folder, node, '-p', 'JSON.stringify([process.version, process.release.lts])'),
);
if (!lts) throw new Error(`Node ${version} is no LTS release`);
console.log(`Node ${version} (${lts})`);

// A test that starts `node` gets this one too.
const env = { ...process.env, PATH: bin + delimiter + process.env.PATH };
process.exitCode =
  spawnSync(node, [tool('jest'), ...process.argv.slice(2)], { cwd: ROOT, env, stdio: 'inherit' }).status ?? 1;
