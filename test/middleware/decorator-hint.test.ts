import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { transformSync } from 'esbuild';
import { explainDecoratorCrash } from '../../src/middleware/decorator-hint';

test.each(['IsString()', 'Type(() => String)'])(
  'a crash in @%s without experimentalDecorators names that setting',
  (decorator) => {
    const source = `
    require('./src/middleware/decorator-hint');
    const { IsString } = require('class-validator');
    const { Type } = require('class-transformer');
    require('reflect-metadata');
    class Hello { @${decorator} name = ''; }`;
    const { code } = transformSync(source, { loader: 'ts', target: 'node20' });
    const cwd = join(__dirname, '..', '..');
    const { status, stderr } = spawnSync(process.execPath, ['--import', 'tsx', '-e', code], { cwd, encoding: 'utf8' });
    expect(status).toBe(1);
    expect(stderr).toContain('Set "experimentalDecorators": true');
  },
);

test.each([
  ["reading 'constructor'\n at __esDecorate", 1],
  ["reading 'constructor'\n at main", 0],
  ['other\n at __esDecorate', 0],
  [undefined, 0],
])('for the stack %j, the hint is given %d times', (stack, times) => {
  const log = jest.spyOn(console, 'error').mockImplementation();
  explainDecoratorCrash(stack && { stack });
  expect(log).toHaveBeenCalledTimes(times);
  log.mockRestore();
});
