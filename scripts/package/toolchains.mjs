import { assertExampleWorks } from './example.mjs';
import { ENTRY_POINTS, TSX } from './project.mjs';
import { check } from './report.mjs';

/** tsc with types: of the example, of a typed client, and of every entry point, as CommonJS and as a module. */
export async function checkTsc(label, project) {
  const imports = ENTRY_POINTS.map((name, index) => `export * as entry${index} from '${name}';\n`).join('');
  for (const file of ['entries.ts', 'esm/entries.ts']) project.write(file, imports);
  const files = ['app.ts', 'esm/app.ts', 'entries.ts', 'esm/entries.ts', 'shop.ts', 'plugins.ts'];
  if (!(await check(`${label}: tsc compiles the example and every entry point`, () => project.compile(files)))) return;
  await check(`${label}: tsc, by require`, () => assertExampleWorks(project, 'built/app.js'));
  await check(`${label}: tsc, by import`, () => assertExampleWorks(project, 'built/esm/app.js'));
}

/** The toolchains that need no types, and emit no type metadata. */
export async function checkTsxAndEsbuild(label, project) {
  await check(`${label}: tsx, by require`, () => assertExampleWorks(project, ...TSX, 'app.ts'));
  await check(`${label}: tsx, by import`, () => assertExampleWorks(project, ...TSX, 'esm/app.ts'));
  for (const format of ['cjs', 'esm']) {
    await check(`${label}: esbuild bundle, ${format}`, async () =>
      assertExampleWorks(project, await project.bundle('esm/app.ts', format)),
    );
  }
}
