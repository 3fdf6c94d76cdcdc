import { IMPORTED } from '../classes/names';
import type { Declaration } from './declarations';
import { WIDTH } from './expression';

/** The first line of every file, by which a later run knows it. */
export const MARK = '// Written by "express-dto-binder generate". The next run replaces this file.';

/** A file ends at about this many lines, or at twice as many where classes refer to each other. */
const USUAL_LINES = 500;
const USUAL_CHARACTERS = 40_000;

/** Prettier is given the layout, so that it leaves the files alone whatever the project's own is. */
export const PRETTIER_FILE = ['.prettierrc', `#${MARK.slice(2)}\nsingleQuote: true\nprintWidth: ${WIDTH}\n`] as const;

const TYPES_ONLY = ['SoapContract'];

function packed(declarations: readonly Declaration[]): Declaration[][] {
  const places = new Map(declarations.map(({ name }, at) => [name, at]));
  const files: Declaration[][] = [];
  let [size, furthest] = [Infinity, 0];
  declarations.forEach((declaration, at) => {
    const { lines, uses } = declaration;
    const own = Math.max((lines.length + 1) / USUAL_LINES, lines.join('').length / USUAL_CHARACTERS);
    if (size + own > (furthest < at ? 1 : 2)) [size] = [0, files.push([])];
    files.at(-1)!.push(declaration);
    size += own;
    furthest = uses.reduce((most, name) => Math.max(most, places.get(name) ?? 0), furthest);
  });
  return files;
}

function importLines(names: readonly string[], from: string): string[] {
  const sorted = [...names].sort().map((name) => (TYPES_ONLY.includes(name) ? `type ${name}` : name));
  const line = `import { ${sorted.join(', ')} } from '${from}';`;
  return line.length <= WIDTH || names.length === 1
    ? [line]
    : ['import {', ...sorted.map((name) => `  ${name},`), `} from '${from}';`];
}

/** Puts declarations into files, each of which imports only earlier ones. */
export class Modules {
  readonly files = new Map<string, string>([PRETTIER_FILE]);
  private readonly homes = new Map(
    Object.entries(IMPORTED).flatMap(([from, names]) => names.map((name) => [name, from])),
  );
  private readonly exported: string[] = [];

  /** @param extension - What ends the path in an import. */
  constructor(private readonly extension: string) {}

  add(stem: string, declarations: readonly Declaration[], { isPublic = false } = {}): void {
    const own = new Set(declarations.map(({ name }) => name));
    packed(declarations).forEach((inFile, at, all) => {
      const name = all.length > 1 ? `${stem}-${at + 1}` : stem;
      const path = `./${name}${this.extension}`;
      for (const one of inFile) this.homes.set(one.name, path);
      const imports = new Map<string, string[]>();
      for (const used of new Set(inFile.flatMap(({ uses }) => uses))) {
        // A later file is reached by way of the index, which loads the files in order.
        const home = this.homes.get(used) ?? (own.has(used) ? `./index${this.extension}` : path);
        if (home !== path) imports.set(home, [...(imports.get(home) ?? []), used]);
      }
      const rank = (from: string): string =>
        (from.startsWith('.') ? '1' : '0') + from.replace(/\d+/, (count) => count.padStart(6, '0'));
      const head = [...imports]
        .sort(([a], [b]) => (rank(a) < rank(b) ? -1 : 1))
        .flatMap(([from, names]) => importLines(names, from));
      this.write(name, [...head, ...inFile.flatMap(({ lines }) => ['', ...lines])]);
      if (isPublic) this.exported.push(path);
    });
  }

  finish(): Map<string, string> {
    this.write(
      'index',
      this.exported.length > 0 ? this.exported.map((path) => `export * from '${path}';`) : ['export {};'],
    );
    return this.files;
  }

  private write(name: string, lines: readonly string[]): void {
    this.files.set(`${name}.ts`, `${[MARK, ...lines].join('\n')}\n`);
  }
}
