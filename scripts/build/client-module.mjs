// The client as ES modules, for bundlers. They shake out functions but not members, so this build leaves out the members
// of the model that only a server reads.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import ts from 'typescript';
import { compile, nameOf, sourceOf } from './compile.mjs';
import { shortNames } from './short-names.mjs';

/** By file: members of its classes and object literals, and local variables. The build fails if one is still read. */
const LEFT_OUT = {
  'model/class-shape':
    'supplied isOnlyDescribed setterOf keeps taken guarded closed omitted caseSensitive keepsUnknown',
  'model/infer-type': 'lenient takesNonFinite',
  'model/model': 'bareShapeOf bareShapes caseSensitive coerces isExact keepsUnknown requestType',
  'model/property':
    'nullableItems required refusesNull listType descends undesigned mustBeThere holdsObjects isNested outOfGroup hidesSubclasses',
  'model/scalars/scalar-table': 'take expectation schema xmlName takesBlank isHeavy',
};

/** By file: functions that do nothing here, and give `undefined`. */
const EMPTIED = {
  // Checks of a programmer's declarations. The server makes them of the same classes, and so does a development build.
  'runtime/option-rules': 'checkOptions',
  'model/check-dto': 'checkDto',
  'model/response-decorators': 'checkReturns',
  // It searches Node's module cache.
  'model/metadata/transformer-store': 'assertOneCopy',
  // The client speaks JSON, which spells no number, boolean or enum as text.
  'model/class-shape': 'classXmlOf',
  'model/scalars/scalar-text': 'parseNumber parseBoolean parseEnum',
  // The first is only a faster way, and no response has a date in words.
  'model/scalars/dates': 'readIsoTime wordedPartsOf',
};

/** These files make such checks too, each in an `if` that only throws. */
const UNCHECKED = [
  'model/decorators',
  'model/generic-type',
  'model/mapped-types',
  'model/response-decorators',
  'routing/route-template',
];

const isCheck = (node) =>
  ts.isIfStatement(node) && !node.elseStatement && /^[{\s]*(throw |fail\()/.test(node.thenStatement.getText());

/** Options of the model that the client never sets. */
const UNSET = /\b(?:this|context)\.(?:caseSensitive|coerces|isExact|keepsUnknown|requestType|timeZone)(?! =)\b/g;

function visit(node, see) {
  if (see(node) !== false) node.forEachChild((child) => void visit(child, see));
}

const parse = (code) => ts.createSourceFile('module.js', code, ts.ScriptTarget.Latest, true);

/** Replaces each node for which `change` gives text. */
function rewrite(code, change) {
  let [result, at] = ['', 0];
  visit(parse(code), (node) => {
    const text = change(node);
    if (text === undefined) return true;
    result += code.slice(at, node.getStart()) + text;
    at = node.end + (text === '' && code[node.end] === ',' ? 1 : 0);
    return false;
  });
  return result + code.slice(at);
}

function declaredName(node) {
  if (ts.isVariableStatement(node)) return node.declarationList.declarations[0].name.getText();
  if (ts.isExpressionStatement(node)) return /^this\.(\w+) =/.exec(node.getText())?.[1];
  return ts.isObjectLiteralElement(node) || ts.isClassElement(node) ? node.name?.getText() : undefined;
}

function withoutServerCode(code, file) {
  const [leftOut, emptied] = [LEFT_OUT, EMPTIED].map((table) => table[file]?.split(' ') ?? []);
  const missing = new Set([...leftOut, ...emptied]);
  const result = rewrite(code, (node) => {
    if (UNCHECKED.includes(file) && isCheck(node)) return '';
    const owner = ts.isBlock(node) && ts.isFunctionDeclaration(node.parent) && node.parent.name.text;
    const name = owner || declaredName(node);
    if (!(owner ? emptied : leftOut).includes(name)) return undefined;
    missing.delete(name);
    return owner ? '{}' : '';
  });
  if (missing.size > 0) throw new Error(`src/${file}.ts no longer has ${[...missing]}`);
  return leftOut.length > 0 ? result.replace(UNSET, 'undefined') : result;
}

/** No constant's value is computed for a side effect, which a bundler cannot know. */
const withPureConstants = (code) =>
  rewrite(code, (node) => {
    const isValue =
      node.parent?.initializer === node &&
      node.parent.parent.parent.parent?.kind === ts.SyntaxKind.SourceFile &&
      ts.isVariableDeclaration(node.parent);
    const isComputed =
      isValue && !ts.isArrowFunction(node) && !ts.isLiteralExpression(node) && /[(`]|\.\.\./.test(node.getText());
    return isComputed ? `/* @__PURE__ */ (() => (${node.getText()}))()` : undefined;
  });

/** These files have members of their own by the same names. */
const NAMESAKES = {
  'model/xml-options': 'schema',
  'model/mapped-instances': 'keeps omitted',
  'model/mapped-types': 'keeps',
};

function assertNothingLacks(code, file) {
  const names = Object.values(LEFT_OUT).flatMap((list) => list.split(' '));
  visit(parse(code), (node) => {
    if (!ts.isIdentifier(node) || !names.includes(node.text) || NAMESAKES[file]?.includes(node.text)) return;
    const isMember =
      node.parent.name === node && (ts.isPropertyAccessExpression(node.parent) || ts.isBindingElement(node.parent));
    if (isMember || LEFT_OUT[file]?.split(' ').includes(node.text)) {
      throw new Error(`src/${file}.ts reads ${node.text}, which the ES module build leaves out`);
    }
  });
}

const forBrowsers = {
  name: 'for browsers',
  resolveId: {
    order: 'pre',
    handler(path) {
      if (path === 'reflect-metadata') return sourceOf('client/reflect-metadata');
      // A bundler gives the decorators another build of class-transformer than this file's, so the probe finds the store.
      if (path === 'class-transformer/cjs/storage') return sourceOf('no-storage');
      return path.startsWith('/') || path.startsWith('.')
        ? null
        : { id: path, external: true, moduleSideEffects: false };
    },
  },
  load: (id) =>
    id === sourceOf('no-storage') ? 'export const defaultMetadataStorage = { _exposeMetadatas: new Map() };' : null,
  transform: (code, id) => withPureConstants(withoutServerCode(code, nameOf(id))),
  renderChunk: (code, { name }) => assertNothingLacks(code, name),
};

export async function writeClientModule(dir) {
  const bundle = await compile(['client/index'], [forBrowsers, shortNames()], { useDefineForClassFields: false });
  await bundle.write({ dir, format: 'es', preserveModules: true, preserveModulesRoot: 'src' });
  const sideEffects = ['./client/index.js', './client/reflect-metadata.js'];
  writeFileSync(join(dir, 'package.json'), JSON.stringify({ type: 'module', sideEffects }));
}
