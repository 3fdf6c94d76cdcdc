// Packs the library and uses it as users do, in fresh folders. It needs the npm registry, git and `npm ci`.
// With --git, it also installs from a git URL.
import assert from 'node:assert/strict';
import { join } from 'node:path';
import { checkPagesAsTyped, packAsTyped } from './as-typed.mjs';
import { run, temporaryFolder, tool } from './command.mjs';
import { checkCommand, checkEntryPoints, checkWithoutOptionalPeers } from './entry-points.mjs';
import { checkForgottenSetting, checkMetadata, checkSecondCopy } from './metadata.mjs';
import { MANIFEST, Project } from './project.mjs';
import { check, finish } from './report.mjs';
import { copyProject } from './sources.mjs';
import { checkTsc, checkTsxAndEsbuild } from './toolchains.mjs';

const work = temporaryFolder();
const developedWith = (...names) => names.map((name) => `${name}@${MANIFEST.devDependencies[name]}`);
const PEERS = Object.keys(MANIFEST.peerDependencies);

/** Installs, and makes sure of the versions that the label names. */
function install(label, folder, packages, versions, compilerOptions) {
  return check(`${label}: installs`, async () => {
    const project = await Project.create(join(work, folder), packages, compilerOptions);
    for (const [name, version] of Object.entries(versions)) assert.match(project.versionOf(name), version);
    return project;
  });
}

async function checkNewest(tarball) {
  const label = 'Express 5, class-validator 0.15';
  const packages = [tarball, ...developedWith(...PEERS, '@types/node')];
  const versions = { express: /^5\./, '@types/express': /^5\./, 'class-validator': /^0\.15\./ };
  const project = await install(label, 'newest', packages, versions, { emitDecoratorMetadata: true });
  if (!project) return;
  await checkTsc(label, project);
  await checkTsxAndEsbuild(label, project);
  await checkEntryPoints(label, project);
  await checkMetadata(label, project);
  await checkSecondCopy(label, project);
  await checkForgottenSetting(label, project);
}

/** The oldest versions that package.json allows, those of the binary formats' peers too. */
async function checkOldest(tarball) {
  const label = 'Express 4, class-validator 0.14.0';
  const oldest = ['express@4.18.0', '@types/express@4', 'class-validator@0.14.0', 'msgpackr@2.1.0', 'protobufjs@8.8.0'];
  const packages = [tarball, ...oldest, ...developedWith('class-transformer', 'swagger-ui-dist', '@types/node')];
  const versions = { express: /^4\./, '@types/express': /^4\./, 'class-validator': /^0\.14\.0$/ };
  const project = await install(label, 'oldest', packages, versions);
  if (!project) return;
  await checkTsc(label, project);
  await checkTsxAndEsbuild(label, project);
  await checkEntryPoints(label, project);
  await checkMetadata(label, project);
}

async function checkBare(label, folder, source) {
  const project = await install(label, folder, [source, 'express', 'class-transformer', 'class-validator'], {});
  if (!project) return;
  await checkWithoutOptionalPeers(label, project);
  await checkCommand(label, project);
  await checkTsxAndEsbuild(label, project);
}

async function checkTarball(copy) {
  const tarball = await check("The README's steps to pack it work as typed", () => packAsTyped(copy));
  if (!tarball) return;
  await check('publint', () => run(work, tool('publint'), 'run', tarball, '--strict'));
  await check('attw', () => run(work, tool('attw'), tarball, '--no-definitely-typed'));
  await checkPagesAsTyped(copy);
  await checkNewest(tarball);
  await checkOldest(tarball);
  await checkBare('No optional peer', 'bare', tarball);
}

const copy = join(work, 'source');
const url = await copyProject(copy);
await checkTarball(copy);
// npm clones the repository, installs all its tools and runs `prepare`, so this takes longest.
if (process.argv.includes('--git')) await checkBare('From git', 'git', url);
finish();
