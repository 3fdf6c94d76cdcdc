import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { LIMITS, OPTIONS } from '../../src/options/table';

const page = (name: string) => readFileSync(join(__dirname, '..', '..', 'docs', name), 'utf8');
const namesIn = (text: string) => Array.from(text.matchAll(/`([a-z]\w*)`/g), ([, name]) => name!);
const firstColumnOf = (text: string) => namesIn((text.match(/^\|[^|]*/gm) ?? []).join());
const offered = Object.entries(OPTIONS).filter(([, { isInternal }]) => !isInternal);

test('the page of options describes each option, and no other', () => {
  const text = page('options.md');
  const elsewhere = namesIn(/## Extend the library\n\n([^]*?) is in \[Performance/.exec(text)![1]!);
  expect([...firstColumnOf(text), ...elsewhere].sort()).toEqual(offered.map(([name]) => name).sort());
});

test('it names the options that do not replace an outer one', () => {
  const sentence = /The innermost value wins[^.]*/.exec(page('options.md'))![0];
  expect(namesIn(sentence).sort()).toEqual(offered.flatMap(([name, { merge }]) => (merge ? name : [])).sort());
});

test('it gives the choices of each option that has some', () => {
  const lines = page('options.md').split('\n');
  for (const [name, { expected }] of offered.filter(([name]) => !['engine', 'strategy'].includes(name))) {
    const row = lines.find((line) => line.startsWith(`| \`${name}\` `));
    for (const [, choice] of expected.matchAll(/"(\w+)"/g)) expect(row).toContain(`'${choice}'`);
  }
});

test('the page of limits describes each limit', () => {
  expect(firstColumnOf(page('limits.md')).sort()).toEqual(Object.keys(LIMITS).sort());
});
