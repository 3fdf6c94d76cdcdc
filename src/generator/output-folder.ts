import {
  existsSync,
  lstatSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { ContractError } from './read/source-node';
import { MARK } from './write/modules';

/** Node's ES modules need `.js` in an import, and some tools for CommonJS cannot follow it to a `.ts` file. */
export function importExtensionIn(folder: string): string {
  const [path, parent] = [join(folder, 'package.json'), dirname(resolve(folder))];
  if (existsSync(path)) return /"type"\s*:\s*"module"/.test(readFileSync(path, 'utf8')) ? '.js' : '';
  return parent === resolve(folder) ? '.js' : importExtensionIn(parent);
}

const OWN_NAME = /^(?:\.prettierrc|(?:index|contract|namespaces|enums|classes|documents|operations)(?:-\d+)?\.ts)$/;

const isGenerated = (path: string): boolean =>
  lstatSync(path).isFile() && readFileSync(path, 'utf8').split('\n', 1)[0]!.includes(MARK.slice(3));

/** Replaces the files of an earlier run, and leaves all others. If a file cannot be written, nothing is changed. */
export function writeFolder(folder: string, files: ReadonlyMap<string, string>): void {
  const present = existsSync(folder) ? readdirSync(folder).filter((name) => OWN_NAME.test(name)) : [];
  const earlier = present.filter((name) => isGenerated(join(folder, name)));
  const foreign = present.filter((name) => files.has(name) && !earlier.includes(name));
  const clash = foreign.find((name) => name.endsWith('.ts'));
  if (clash)
    throw new ContractError(`${join(folder, clash)} was not written by generate. Move it, or choose another folder.`);

  const created = mkdirSync(folder, { recursive: true });
  let staging: string | undefined;
  try {
    staging = mkdtempSync(join(folder, '.generate-'));
    for (const [name, text] of files) writeFileSync(join(staging, name), text);
    for (const name of files.keys()) if (!foreign.includes(name)) renameSync(join(staging, name), join(folder, name));
    for (const name of earlier) if (!files.has(name)) rmSync(join(folder, name));
  } catch (error) {
    staging = created ?? staging;
    throw error;
  } finally {
    if (staging) rmSync(staging, { recursive: true, force: true });
  }
}
