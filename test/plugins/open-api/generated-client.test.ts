import { execFile } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { Type } from 'class-transformer';
import * as v from 'class-validator';
import express from 'express';
import { handle, openApiDocs, Upload } from 'express-dto-binder';
import ts from 'typescript';
import { withServer } from '../../support';

const CALLS = `
  import { find, attach } from './client';
  export async function main(baseUrl: string) {
    const found = await find({ baseUrl, query: { sorts: JSON.stringify([{ by: 'a,b' }, { by: 'c' }]), ids: [1, 2] } });
    const sent = await attach({ baseUrl, path: { id: 7 }, body: { file: new File(['abc'], 'a.txt'), sort: { by: 'x' } } });
    console.log(JSON.stringify([found.data ?? found.error, sent.data ?? sent.error]));
  }`;

test('a client that @hey-api/openapi-ts generates compiles, and sends a list of objects in a query and an upload', async () => {
  class Sort {
    @v.IsString() by!: string;
  }
  class Find {
    @v.IsArray() @Type(() => Sort) sorts!: Sort[];
    @v.IsInt({ each: true }) ids!: number[];
  }
  class Attach {
    @v.IsInt() id!: number;
    @Upload() file!: any;
    @Type(() => Sort) sort!: Sort;
  }
  const app = express()
    .get(
      '/',
      handle(Find, (dto) => dto),
    )
    .put(
      '/:id',
      handle(Attach, async (dto) => ({ ...dto, file: await dto.file.text() })),
    );
  const folder = mkdtempSync(join(tmpdir(), 'hey-api-'));
  const node = (...args: string[]) => promisify(execFile)(process.execPath, args, { cwd: join(__dirname, '../../..') });
  try {
    const [input, output, calls] = ['api.json', 'client', 'calls.ts'].map((name) => join(folder, name));
    writeFileSync(input!, JSON.stringify(openApiDocs(app, { title: 'Test', version: '1' }).document()));
    writeFileSync(calls!, CALLS);
    const generate = `const [input, output] = process.argv.slice(1); import('@hey-api/openapi-ts').then((m) => m.createClient({ input, output, logs: { level: 'silent', file: false } }))`;
    await node('-e', generate, input!, output!);
    const program = ts.createProgram([calls!], {
      strict: true,
      types: [],
      skipLibCheck: true,
      module: ts.ModuleKind.Preserve,
    });
    expect(program.getSemanticDiagnostics(program.getSourceFile(calls!)).map(({ messageText }) => messageText)).toEqual(
      [],
    );
    const { stdout } = await withServer(app, (url) =>
      node('--require', 'tsx/cjs', '-e', 'require(process.argv[1]).main(process.argv[2])', calls!, url),
    );
    expect(JSON.parse(stdout)).toEqual([
      { sorts: [{ by: 'a,b' }, { by: 'c' }], ids: [1, 2] },
      { id: 7, file: 'abc', sort: { by: 'x' } },
    ]);
  } finally {
    rmSync(folder, { recursive: true });
  }
}, 120_000);
