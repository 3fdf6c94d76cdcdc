// Two builds would split the decorators' metadata, and an export that Node cannot detect has no named import.
import assert from 'node:assert/strict';
import { createRequire } from 'node:module';

for (const name of process.argv.slice(2)) {
  const [required, imported] = [createRequire(import.meta.url)(name), await import(name)];
  assert.notDeepEqual(Object.keys(required), [], `${name} exports nothing`);
  for (const [key, value] of Object.entries(required)) {
    assert.ok(value !== undefined && imported[key] === value, `${name}: import lacks ${key}`);
  }
}
