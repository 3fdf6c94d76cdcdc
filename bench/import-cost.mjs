// What a cold start pays for the package, after the peers that an app loads anyway.
import { execFileSync } from 'node:child_process';
import { median, ratioOf, verdict } from './rounds.mjs';

const PROGRAM = `
  const time = (name) => {
    const [start, modules] = [performance.now(), Object.keys(require.cache).length];
    require(name);
    return { ms: performance.now() - start, modules: Object.keys(require.cache).length - modules };
  };
  const express = time('express');
  ['reflect-metadata', 'class-transformer', 'class-validator'].forEach(time);
  console.log(JSON.stringify({ express, library: time('./dist') }));`;

export function importCost() {
  const cwd = new URL('..', import.meta.url);
  const runs = Array.from({ length: 15 }, () => JSON.parse(execFileSync(process.execPath, ['-e', PROGRAM], { cwd })));
  const [own, express] = ['library', 'express'].map((name) => runs.map((run) => run[name].ms));
  const { value, text } = ratioOf(own, express);
  const cost = `${median(own).toFixed(0)} ms and ${runs[0].library.modules} modules`;
  console.log(`\nImporting the package: ${cost}. To Express: ${text}  at most a quarter: ${verdict(value <= 1 / 4)}`);
}
