import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { run } from './command.mjs';
import { TSX } from './project.mjs';
import { check } from './report.mjs';

/** The decorators' metadata must be found under every toolchain: a lost `@Exclude` would leak. */
export async function checkMetadata(label, project) {
  const honours = `${label}: @Expose, @Exclude and @Type hold`;
  await check(`${honours} under tsc`, () => project.assertWorks('built/shop.js'));
  for (const flags of [[], ['--main-fields=module,main'], ['--main-fields=module,main', '--minify']]) {
    await check(`${honours} in a bundle ${flags.join(' ')}`.trim(), async () =>
      project.assertWorks(await project.bundle('shop.ts', 'cjs', ...flags)),
    );
  }
}

export async function checkMistakes(label, project) {
  await check(`${label}: a second copy of class-transformer is refused at start-up`, async () => {
    const copyIn = (...path) => join(project.folder, ...path, 'node_modules', 'class-transformer');
    await run(project.folder, process.execPath, ...TSX, 'two-copies/main.ts');
    cpSync(copyIn(), copyIn('two-copies', 'models'), { recursive: true });
    await project.assertRefused(
      /TypeError: User was decorated by another copy of class-transformer/,
      ...TSX,
      'two-copies/main.ts',
    );
  });

  project.write('tsconfig.forgotten.json', JSON.stringify({ compilerOptions: { target: 'ES2022' } }));
  for (const file of ['forgotten/route.ts', 'forgotten/property.ts']) {
    await check(`${label}: without experimentalDecorators, ${file} says so`, async () => {
      const bundle = await project.bundle(file, 'cjs', '--tsconfig=tsconfig.forgotten.json');
      await project.assertRefused(/TypeError: @\w+ .*Set "experimentalDecorators": true/, bundle);
    });
  }
}
