// Runs the jest suite on Node 24, or on the version that NODE_LTS names. Arguments go to jest.
import { spawnSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { npmInstall, ROOT, run, temporaryFolder, tool } from './command.mjs';

async function installFromCondaForge(folder, major) {
  const prefix = join(folder, 'node');
  const channel = ['--override-channels', '--channel', 'conda-forge'];
  await run(folder, 'micromamba', 'create', '--yes', '--prefix', prefix, ...channel, `nodejs=${major}`);
  return join(prefix, 'bin');
}

/** The package `node` is not the Node project's own, so it serves only where micromamba is missing. */
async function installFromNpm(folder, major) {
  writeFileSync(join(folder, 'package.json'), JSON.stringify({ private: true }));
  await npmInstall(folder, `node@${major}`);
  return join(folder, 'node_modules', 'node', 'bin');
}

const hasMicromamba = spawnSync('micromamba', ['--version']).status === 0;
const install = hasMicromamba ? installFromCondaForge : installFromNpm;
const folder = temporaryFolder();
const bin = await install(folder, process.env.NODE_LTS ?? '24');
const node = join(bin, 'node');
const version = (await run(folder, node, '-p', 'process.version')).trim();
console.log(`Node ${version}, from ${hasMicromamba ? 'conda-forge' : 'npm'}`);

// A test that starts `node` gets this one too.
const env = { ...process.env, PATH: bin + delimiter + process.env.PATH };
process.exitCode =
  spawnSync(node, [tool('jest'), ...process.argv.slice(2)], { cwd: ROOT, env, stdio: 'inherit' }).status ?? 1;
