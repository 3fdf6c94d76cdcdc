import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { run, tool } from './command.mjs';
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

export async function checkSecondCopy(label, project) {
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
}

/** Our decorators throw the advice. The two libraries' throw errors of their own, which the docs list. */
export async function checkForgottenSetting(label, project) {
  const config = 'tsconfig.forgotten.json';
  const compilerOptions = { target: 'ES2022', module: 'node16', outDir: 'standard', rootDir: '.', noCheck: true };
  project.write(config, JSON.stringify({ compilerOptions, include: ['app.ts', 'esm/app.ts', 'forgotten'] }));
  // An uncaught error quotes a line of the source, so the text must stand in a message.
  const advice = /^TypeError\b(: @\w+ .*Set "experimentalDecorators": true|.*reading 'constructor'|\n.*getMetadata)/m;
  const says = (what, argsOf) =>
    check(`${label}: without experimentalDecorators, ${what} fails as documented`, async () =>
      project.assertRefused(advice, ...(await argsOf())),
    );

  for (const file of ['app.ts', 'forgotten/route.ts', 'forgotten/property.ts', 'forgotten/transformer.ts']) {
    await says(`a bundle of ${file}`, async () => [await project.bundle(file, 'cjs', `--tsconfig=${config}`)]);
  }
  for (const file of ['app.ts', 'esm/app.ts'])
    await says(`${file} under tsx`, () => [tool('tsx'), '--tsconfig', config, file]);
  await says('app.ts under tsc', async () => {
    await run(project.folder, tool('tsc'), '-p', config);
    return ['standard/app.js'];
  });
}
