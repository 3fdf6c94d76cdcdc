import assert from 'node:assert/strict';
import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { readPage } from '../docs/page.mjs';
import { ROOT, run } from './command.mjs';
import { assertExampleWorks } from './example.mjs';
import { MANIFEST } from './project.mjs';
import { check } from './report.mjs';

const README = readPage(join(ROOT, 'README.md'));

/** Gives lines to one shell, unchanged, and stops at the first that fails. */
const type = (folder, lines) => run(folder, 'sh', '-e', '-c', lines.join('\n'));

function stepsWith(command) {
  const found = README.blocks.filter(({ lines }) => lines.some((line) => line.includes(command)));
  assert.equal(found.length, 1, `One block of the README must have "${command}"`);
  return found[0].lines;
}

/** Packs a clone as the README says, and gives the tarball's path. */
export async function packAsTyped(clone) {
  await type(clone, stepsWith('npm pack'));
  const tarball = join(clone, '..', `${MANIFEST.name}-${MANIFEST.version}.tgz`);
  assert.ok(existsSync(tarball), `${tarball} was not written`);
  return tarball;
}

/** Does what a page's blocks say, in an empty folder: saves its files, and runs its npm commands with the newest packages. */
async function follow(blocks, folder) {
  mkdirSync(folder);
  for (const { file, language, lines } of blocks) {
    if (file) {
      mkdirSync(dirname(join(folder, file)), { recursive: true });
      writeFileSync(join(folder, file), lines.join('\n'));
    }
    const commands = language === 'sh' ? lines.filter((line) => /^np[mx] /.test(line)) : [];
    if (commands.length > 0) await type(folder, commands);
  }
}

/** Goes on from {@link packAsTyped}. */
export async function checkPagesAsTyped(clone) {
  await check("The README's install steps work as typed", async () => {
    const folder = (await type(clone, [...stepsWith('tsc --init'), 'pwd'])).trim().split('\n').at(-1);
    writeFileSync(join(folder, 'app.ts'), README.examples[0].lines.join('\n'));
    await assertExampleWorks({ folder }, '--import', 'tsx', 'app.ts');
    await run(folder, 'npx', 'tsc');
    await assertExampleWorks({ folder }, 'app.js');
  });
  await check('The guide works as typed, its tests included', () =>
    follow(readPage(join(ROOT, 'docs', 'guide.md')).blocks, join(clone, '..', 'guide')),
  );
}
