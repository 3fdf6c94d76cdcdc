import assert from 'node:assert/strict';
import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { attempt, run } from './command.mjs';
import { TSX } from './project.mjs';
import { check } from './report.mjs';

async function assertRefused({ folder }, message, ...args) {
  const { ok, output } = await attempt(folder, process.execPath, ...args);
  assert.match(output, message);
  assert.equal(ok, false);
}

/** shop.ts asserts for itself, and prints this once it has. */
async function assertShopWorks({ folder }, ...args) {
  assert.equal(await run(folder, process.execPath, ...args), 'The shop works\n');
}

/** The decorators' metadata must be found under every toolchain: a lost `@Exclude` would leak. */
export async function checkMetadata(label, project) {
  const honours = `${label}: @Expose, @Exclude and @Type hold`;
  await check(`${honours} under tsc`, () => assertShopWorks(project, 'built/shop.js'));
  for (const flags of [[], ['--main-fields=module,main'], ['--main-fields=module,main', '--minify']]) {
    await check(`${honours} in a bundle ${flags.join(' ')}`.trim(), async () =>
      assertShopWorks(project, await project.bundle('shop.ts', 'cjs', ...flags)),
    );
  }
}

export async function checkMistakes(label, project) {
  await check(`${label}: a second copy of class-transformer is refused at start-up`, async () => {
    const copyIn = (...path) => join(project.folder, ...path, 'node_modules', 'class-transformer');
    await run(project.folder, process.execPath, ...TSX, 'two-copies/main.ts');
    cpSync(copyIn(), copyIn('two-copies', 'models'), { recursive: true });
    await assertRefused(
      project,
      /TypeError: User was decorated by another copy of class-transformer/,
      ...TSX,
      'two-copies/main.ts',
    );
  });

  project.write('tsconfig.forgotten.json', JSON.stringify({ compilerOptions: { target: 'ES2022' } }));
  for (const file of ['forgotten/route.ts', 'forgotten/property.ts']) {
    await check(`${label}: without experimentalDecorators, ${file} says so`, async () => {
      const bundle = await project.bundle(file, 'cjs', '--tsconfig=tsconfig.forgotten.json');
      await assertRefused(project, /TypeError: @\w+ .*Set "experimentalDecorators": true/, bundle);
    });
  }
}
