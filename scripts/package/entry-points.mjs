import assert from 'node:assert/strict';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { attempt, run } from './command.mjs';
import { ENTRY_POINTS, MANIFEST } from './project.mjs';
import { check } from './report.mjs';

/** The entry points that stand on an optional peer. */
const PEER_OF = { [`${MANIFEST.name}/msgpack`]: 'msgpackr', [`${MANIFEST.name}/protobuf`]: 'protobufjs' };

export async function checkEntryPoints(label, { folder }) {
  await check(`${label}: require and import give the same exports at every entry point`, () =>
    run(folder, process.execPath, 'same-exports.mjs', ...ENTRY_POINTS),
  );
}

export async function checkWithoutOptionalPeers(label, { folder }) {
  await check(`${label}: no optional peer is installed`, () => {
    const installed = (name) => existsSync(join(folder, 'node_modules', name));
    assert.deepEqual(Object.keys(MANIFEST.peerDependenciesMeta).filter(installed), []);
  });
  await check(`${label}: the entry points that need none load`, () =>
    run(folder, process.execPath, 'same-exports.mjs', ...ENTRY_POINTS.filter((name) => !PEER_OF[name])),
  );
  for (const [name, peer] of Object.entries(PEER_OF)) {
    await check(`${label}: ${name} names the peer that it lacks`, async () => {
      const { ok, output } = await attempt(folder, process.execPath, '--require', name, '--eval', '0');
      assert.match(output, new RegExp(`Error: .*${peer}`));
      assert.equal(ok, false);
    });
  }
}
