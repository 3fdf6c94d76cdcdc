import assert from 'node:assert/strict';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT, run } from './command.mjs';
import { ENTRY_POINTS, MANIFEST, TSX } from './project.mjs';
import { check } from './report.mjs';

/** The entry points that load an optional peer. The one for protobuf takes only types from its own. */
const PEER_OF = { [`${MANIFEST.name}/msgpack`]: 'msgpackr' };

export async function checkEntryPoints(label, project) {
  await check(`${label}: require and import give the same exports at every entry point`, () =>
    run(project.folder, process.execPath, 'same-exports.mjs', ...ENTRY_POINTS),
  );
  await check(`${label}: the standalone entry point does not load Express`, async () => {
    const script = `require('${MANIFEST.name}/standalone'); console.log(Object.keys(require.cache).join('\\n'))`;
    assert.doesNotMatch(
      await run(project.folder, process.execPath, '--eval', script),
      /node_modules.(express|router)[\\/]/,
    );
  });
  await check(`${label}: the plugins work`, () => project.assertWorks('built/plugins.js', '--explorer'));
}

export async function checkCommand(label, { folder }) {
  await check(`${label}: generate writes classes that load`, async () => {
    const wsdl = join(ROOT, 'test', 'generator', 'shop', 'shop.wsdl');
    await run(folder, 'npx', '--no', MANIFEST.name, 'generate', wsdl, '--out', 'generated');
    const script = "console.log(Object.keys(require('./generated/index.ts').contract.operations).join())";
    assert.match(await run(folder, process.execPath, ...TSX, '--eval', script), /\bPlace\b/);
  });
}

export async function checkWithoutOptionalPeers(label, project) {
  const { folder } = project;
  await check(`${label}: no optional peer is installed`, () => {
    const installed = (name) => existsSync(join(folder, 'node_modules', name));
    assert.deepEqual(Object.keys(MANIFEST.peerDependenciesMeta).filter(installed), []);
  });
  await check(`${label}: the entry points that need none load`, () =>
    run(folder, process.execPath, 'same-exports.mjs', ...ENTRY_POINTS.filter((name) => !PEER_OF[name])),
  );
  for (const [name, peer] of Object.entries(PEER_OF)) {
    await check(`${label}: ${name} names the peer that it lacks`, () =>
      project.assertRefused(new RegExp(`Error: .*${peer}`), '--require', name, '--eval', '0'),
    );
  }
  await check(`${label}: the plugins work, and the explorer names its peer`, () =>
    project.assertWorks(...TSX, 'plugins.ts'),
  );
  await check(`${label}: the same in an esbuild bundle`, async () =>
    project.assertWorks(await project.bundle('plugins.ts', 'cjs')),
  );
}
