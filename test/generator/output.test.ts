import { spawnSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import ts from 'typescript';
import { generate } from '../../src/generator/generate';
import { writeFolder } from '../../src/generator/output-folder';
import { complex, el, restricted, root, sequence, SIMPLE_TYPES, STRUCTURES } from './cases';
import { generated, port, SHOP, wsdl, xsd } from './contracts';

const PROJECT = join(__dirname, '..', '..');
const LONG = 'long'.repeat(24);
const KEYWORDS = 'static declare readonly get set async accessor public abstract override new in default type'.split(
  ' ',
);
const numbers = Array.from({ length: 60 }, (_, at) => `enumeration=${at * 1000}`).join(' ');

const CONTRACTS = [
  ...STRUCTURES.map(([, schema]) => xsd(schema)),
  xsd(root(sequence(SIMPLE_TYPES.map(([type], at) => `<element name="a${at}">${type}</element>`).join('')))),
  xsd(root(sequence(KEYWORDS.map((name) => el(name) + el(name, 'int', 'minOccurs="0"')).join('')))),
  xsd(
    restricted('int', numbers, 'N') +
      restricted('string', `pattern=${LONG}${LONG} enumeration=${LONG}${LONG}`, 'P') +
      root(sequence(el('n', 't:N') + el('p', 't:P')) + `<attribute name="f" fixed="${LONG}${LONG}"/>`),
    `targetNamespace="urn:t"`,
  ),
  xsd(complex('A', ''), `targetNamespace="urn:${LONG}${LONG}"`),
  wsdl(
    port('P', {
      'a-b': { input: '', action: LONG + LONG },
      ['__proto__']: { input: '', output: '', style: 'rpc' },
      a_b: { input: '' },
    }),
  ),
];

const USE = `import { getSoapHeader, services, setSoapHeader, soap, SoapFault } from 'express-dto-binder';
import { contract, Order, OutOfStock, Quota, Session } from './index';

const api = services({ plugins: [soap({ contract })] });
for (const operation of Object.values(contract.operations)) api.add(operation.request, () => ({}));
api.add(contract.operations.Place.request, ({ item }, { req, res }) => {
  setSoapHeader(res, Quota, { remaining: getSoapHeader(req, Session)?.token.length ?? 0 });
  return { id: 1n, total: item[0]!.price };
});
// @ts-expect-error A receipt needs a total.
api.add(Order, () => ({ id: 1n }));
// @ts-expect-error This fault needs a sku.
throw new SoapFault(OutOfStock, {});
`;

// Inside the project, so that packages are found; not in node_modules, where no tool would look.
mkdirSync(join(PROJECT, 'coverage'), { recursive: true });
const folder = mkdtempSync(join(PROJECT, 'coverage', 'generated-'));
afterAll(() => rmSync(folder, { recursive: true }));
beforeAll(() => {
  CONTRACTS.forEach((text, at) => writeFolder(join(folder, `c${at}`), generated(text).files));
  writeFolder(join(folder, 'shop'), new Map([...generate(SHOP, new Map(), '').files, ['use.ts', USE]]));
});

test('the code is as Prettier would lay it out', () => {
  const prettier = join(PROJECT, 'node_modules', 'prettier', 'bin', 'prettier.cjs');
  const { stdout, stderr } = spawnSync(process.execPath, [prettier, '--check', '.'], { cwd: folder, encoding: 'utf8' });
  expect(stdout + stderr).toMatch(/^Checking formatting...\nAll matched files use/);
}, 120_000);

test('the code compiles under strict, with type metadata, and types its handlers', () => {
  const { config } = ts.readConfigFile(join(PROJECT, 'tsconfig.json'), ts.sys.readFile);
  const { options } = ts.parseJsonConfigFileContent(config, ts.sys, PROJECT);
  const paths = (readdirSync(folder, { recursive: true }) as string[])
    .filter((name) => name.endsWith('.ts'))
    .map((name) => join(folder, name));
  const program = ts.createProgram(paths, {
    ...options,
    emitDecoratorMetadata: true,
    noUnusedLocals: true,
    noUnusedParameters: true,
    exactOptionalPropertyTypes: true,
  });
  const faults = paths.flatMap((path) => ts.getPreEmitDiagnostics(program, program.getSourceFile(path)));
  expect(ts.formatDiagnostics(faults, ts.createCompilerHost({}))).toBe('');
}, 120_000);
