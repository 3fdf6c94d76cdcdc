import { join } from 'node:path';
import ts from 'typescript';

const PRELUDE = `
import { Readable } from 'node:stream';
import { HttpResult, services } from '../../src/public';
class Receipt { total!: number; }
class Order { declare readonly $returns?: Receipt; customer!: string; }
class List { declare readonly $returns?: Receipt[]; }
class Generated { createResponse() { return new Receipt(); } }
class Silent { createResponse() {} }
class Free { id!: number; }
const api = services();
`;

const COMPILES = [
  `api.add(Order, (order) => ({ total: order.customer.length }));`,
  `api.add(Order, async () => new HttpResult({ total: 1 }, { status: 201 }));`,
  `api.add(Order, { get: (order) => ({ total: order.customer.length }), put: () => HttpResult.redirect('/') });`,
  `api.add(Order, (_, { res }) => res.status(404).end());`,
  `api.add(Order, () => Readable.from([]));`,
  `api.add(List, async function* () { yield { total: 1 }; });`,
  `api.add(Generated, () => new Receipt());`,
  `api.add(Silent, async () => {});`,
  `api.add(Free, ({ id }) => id.toFixed());`,
];

const FAILS = [
  `api.add(Order, () => ({ total: 'one' }));`,
  `api.add(Order, async () => ({}));`,
  `api.add(Order, () => {});`,
  `api.add(Order, () => new HttpResult('one'));`,
  `api.add(Order, { get: () => 1 });`,
  `api.add(List, () => ({ total: 1 }));`,
  `api.add(List, async function* () { yield 'one'; });`,
  `api.add(Generated, () => 'one');`,
  `api.add(Free, (dto) => dto.missing);`,
  `api.add(Free, { get: (dto) => dto.id.toUpperCase() });`,
];

test('the compiler infers the DTO, and refuses a result that is not of its declared response type', () => {
  const file = join(__dirname, 'virtual.ts');
  const text = [PRELUDE, ...COMPILES, ...FAILS].join('\n');
  const { config } = ts.readConfigFile(join(__dirname, '../../tsconfig.json'), ts.sys.readFile);
  const { options } = ts.convertCompilerOptionsFromJson(config.compilerOptions, join(__dirname, '../..'));
  const host = ts.createCompilerHost(options);
  host.jsDocParsingMode = ts.JSDocParsingMode.ParseNone;
  host.readFile = (name) => (join(name) === file ? text : ts.sys.readFile(name));
  const program = ts.createProgram([file], options, host);
  const source = program.getSourceFile(file)!;
  const refused = program
    .getSemanticDiagnostics(source)
    .map(({ start }) => text.split('\n')[source.getLineAndCharacterOfPosition(start!).line]);
  expect([...new Set(refused)]).toEqual(FAILS);
}, 120_000);
