import assert from 'node:assert/strict';
import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { readPage } from '../docs/page.mjs';
import { ROOT, run } from './command.mjs';
import { assertExampleWorks } from './example.mjs';
import { MANIFEST } from './project.mjs';
import { check } from './report.mjs';

/** Does what a page's blocks say, in an empty folder: saves its files, and runs its npm commands with the newest packages. */
async function follow(blocks, folder, tarball) {
  mkdirSync(folder);
  for (const { file, language, lines } of blocks) {
    if (file) {
      mkdirSync(dirname(join(folder, file)), { recursive: true });
      writeFileSync(join(folder, file), lines.join('\n'));
    }
    for (const line of language === 'sh' ? lines.filter((one) => /^np[mx] /.test(one)) : []) {
      await run(folder, ...line.split(' ').map((word) => (word === MANIFEST.name ? tarball : word)));
    }
  }
}

export async function checkPagesAsTyped(work, tarball) {
  await check("The README's install steps work as typed", async () => {
    const { blocks, examples } = readPage(join(ROOT, 'README.md'));
    const steps = blocks.filter(({ lines }) => lines.some((line) => line.includes('tsc --init')));
    assert.equal(steps.length, 1);
    const folder = join(work, 'readme');
    await follow([...steps, { ...examples[0], file: 'app.ts' }], folder, tarball);
    await assertExampleWorks({ folder }, '--import', 'tsx', 'app.ts');
    await run(folder, 'npx', 'tsc');
    await assertExampleWorks({ folder }, 'app.js');
  });
  await check('The guide works as typed, its tests included', () =>
    follow(readPage(join(ROOT, 'docs', 'guide.md')).blocks, join(work, 'guide'), tarball),
  );
}
