// The contract's own files go into the code, so that they are there wherever the app is built or bundled to.
import { basename } from 'node:path';
import type { OperationPlan } from '../classes/operations';
import { locationAttributeOf, type ContractFiles } from '../read/contract-files';
import { valueSpanOf, type SourceNode } from '../read/source-node';
import type { SoapPort } from '../read/wsdl-reader';
import type { Declaration } from './declarations';
import {
  code,
  commentLines,
  escapeUnprintable,
  indented,
  keyText,
  linesOf,
  namesIn,
  reference,
  WIDTH,
  type Expression,
  type Fields,
} from './expression';
import type { Modules } from './modules';

const [LINES_IN_PART, CHARACTERS_IN_PART, OPERATIONS_IN_PART] = [450, 30_000, 30];

/** Text to put in the place of a span of a file. */
interface Replacement {
  readonly span: readonly [number, number];
  readonly by: string | Fields;
}

const template = (text: string): Expression =>
  code(`\`${escapeUnprintable(text.replace(/[\\`]|\$(?=\{)/g, '\\$&'), '\t\n')}\``);

/** A name for each file, which is safe in a URL and tells nothing of the folders. */
function namesOf(roots: readonly SourceNode[]): Map<SourceNode, string> {
  const taken = new Set<string>();
  return new Map(
    roots.map((root, at) => {
      let name = basename(root.file.path).replace(/[^\w.-]/g, '_');
      while (taken.has(name)) name = `${at}-${name}`;
      taken.add(name);
      return [root, name];
    }),
  );
}

/** Cuts text at the end of a line, if one is near. */
function cut(text: string): string[] {
  const pieces: string[] = [];
  for (let start = 0; start < text.length;) {
    let end = start;
    for (let count = 0; count < LINES_IN_PART && end < text.length; count++) {
      const next = text.indexOf('\n', end) + 1 || text.length;
      if (next - start > CHARACTERS_IN_PART) break;
      end = next;
    }
    if (end === start) end = start + CHARACTERS_IN_PART;
    pieces.push(text.slice(start, end));
    start = end;
  }
  return pieces;
}

/** A file's pieces, in groups that are small enough for a module. */
function partsOf(text: string, replacements: readonly Replacement[]): Expression[][] {
  const pieces: (string | Fields)[] = [];
  let start = 0;
  for (const { span, by } of [...replacements].sort((a, b) => a.span[0] - b.span[0])) {
    pieces.push(...cut(text.slice(start, span[0])), by);
    start = span[1];
  }
  pieces.push(...cut(text.slice(start)));
  const parts: Expression[][] = [];
  let size = Infinity;
  for (const piece of pieces) {
    const own =
      typeof piece === 'string'
        ? Math.max(piece.length / CHARACTERS_IN_PART, (piece.split('\n').length - 1) / LINES_IN_PART)
        : 0;
    if (size + own > 1) [size] = [0, parts.push([])];
    parts.at(-1)!.push(typeof piece === 'string' ? template(piece) : piece);
    size += own;
  }
  return parts;
}

function constant(name: string, value: Expression, annotation = ''): Declaration {
  const lines = linesOf(`export const ${name}${annotation} = `, value, ';', WIDTH);
  return { name, lines, uses: namesIn(value) };
}

function operationsDeclaration(name: string, operations: readonly OperationPlan[]): Declaration {
  const entries = operations.flatMap((one) => [
    ...commentLines(one.documentation, WIDTH - 2),
    `${keyText(one.name)}: {`,
    ...indented(
      Object.entries(one.fields).flatMap(([key, value]) => (value ? linesOf(`${key}: `, value, ',', WIDTH - 4) : [])),
    ),
    '},',
  ]);
  return {
    name,
    lines: [`export const ${name} = {`, ...indented(entries), '};'],
    uses: operations.flatMap(({ fields }) => namesIn(fields)),
  };
}

export function addContract(
  modules: Modules,
  files: ContractFiles,
  ports: readonly SoapPort[],
  operations: readonly OperationPlan[],
): void {
  const names = namesOf(files.roots);
  const places = [
    ...[...files.links].map(([node, root]) => ({
      node,
      attribute: locationAttributeOf(node),
      by: { document: names.get(root) },
    })),
    ...ports.flatMap(({ name, version, address }) =>
      address ? { node: address, attribute: 'location', by: { port: name, version } } : [],
    ),
  ];
  const texts: Declaration[] = [];
  const documents = files.roots.map((root) => {
    const { text } = root.file;
    const replacements = places
      .filter(({ node }) => node.file === root.file)
      .flatMap(({ node, attribute, by }) => replacementsOf(node, attribute, by));
    // The text is served as UTF-8.
    const [, before, charset] = /^(\s*<\?xml[^>]*?\sencoding\s*=\s*["'])([^"']*)/.exec(text) ?? [];
    if (before && !/^utf-8$/i.test(charset!))
      replacements.push({ span: [before.length, before.length + charset!.length], by: 'UTF-8' });
    const parts = partsOf(text, replacements).map((pieces) => {
      const name = `text${texts.length + 1}`;
      const lines = pieces.flatMap((piece) => indented(linesOf('', piece, ',', Infinity)));
      const isShort = lines.join('').length < WIDTH && !lines.join('').includes('\n');
      texts.push(
        isShort ? constant(name, pieces) : { name, lines: [`export const ${name} = [`, ...lines, '];'], uses: [] },
      );
      return reference(name);
    });
    return { name: names.get(root), parts };
  });
  modules.add('documents', texts);

  const groups: Declaration[] = [];
  for (let start = 0; start < operations.length; start += OPERATIONS_IN_PART) {
    groups.push(
      operationsDeclaration(`operations${groups.length + 1}`, operations.slice(start, start + OPERATIONS_IN_PART)),
    );
  }
  modules.add('operations', groups);
  const all = groups.map(({ name }) => name);
  const fields = [...linesOf('documents: ', documents, ',', WIDTH - 2)];
  const lines = [
    'const operations = {',
    ...indented(all.map((name) => `...${name},`)),
    '};',
    '',
    '/** Serve it with `soap({ contract })`. */',
    'export const contract: SoapContract<typeof operations> = {',
    ...indented(['operations,', ...fields]),
    '};',
  ];
  modules.add('contract', [{ name: 'contract', lines, uses: ['SoapContract', ...all, ...namesIn(documents)] }], {
    isPublic: true,
  });
}

/** An import that `--map` has given a file may have had no location. */
function replacementsOf(node: SourceNode, attribute: string, by: Fields): Replacement[] {
  if (node.attributes.has(attribute)) return [{ span: valueSpanOf(node, attribute), by }];
  const at = node.span[0] + /^[^\s/>]+/.exec(node.file.text.slice(...node.span))![0].length;
  return [` ${attribute}="`, by, '"'].map((piece) => ({ span: [at, at], by: piece }));
}
