import ts from 'typescript';

/** A fault for each `any` in an entry point's statements. A member or a text of that name does not count. */
export function usesOfAny({ name, statements }) {
  const file = ts.createSourceFile('api.d.ts', statements.join('\n'), ts.ScriptTarget.Latest, true);
  const lines = file.text.split('\n');
  const faults = [];
  const visit = (node, owner) => {
    if (node.kind === ts.SyntaxKind.AnyKeyword) {
      const { line } = file.getLineAndCharacterOfPosition(node.getStart());
      faults.push(`api/${name}.api.md: ${owner} has the type any: ${lines[line].trim()}`);
    }
    ts.forEachChild(node, (child) => visit(child, owner ?? child.name?.getText()));
  };
  visit(file);
  return faults;
}
