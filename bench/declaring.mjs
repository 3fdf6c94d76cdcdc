// What an app with many routes pays at start-up. Each run is a new process, and each route has three classes.
import { execFileSync } from 'node:child_process';
import { createRequire } from 'node:module';
import { fileURLToPath } from 'node:url';
import { median, ratioOf, verdict } from './rounds.mjs';

const RUNS = Number(process.env.RUNS ?? 3);

async function cpuOf(work) {
  const start = process.cpuUsage();
  await work();
  const { user, system } = process.cpuUsage(start);
  return (user + system) / 1000;
}

async function declare(count) {
  const fromProject = createRequire(new URL('../package.json', import.meta.url));
  const express = await cpuOf(() => fromProject('express'));
  const { binding, handle, Returns } = fromProject('./dist');
  const { Type } = fromProject('class-transformer');
  const { IsBoolean, IsEmail, IsInt, IsOptional, IsString, Length, Min, ValidateNested } =
    fromProject('class-validator');
  function classWith(properties) {
    class Dto {}
    for (const [key, decorators] of Object.entries(properties)) for (const one of decorators) one(Dto.prototype, key);
    return Dto;
  }
  // An app pays for its decorators with or without this library.
  const requests = Array.from({ length: count }, () => {
    const Part = classWith({ name: [IsString(), Length(1, 20)], qty: [IsInt(), Min(1)], gift: [IsBoolean()] });
    const Answer = classWith({ id: [IsInt()], name: [IsString()] });
    const Request = classWith({
      email: [IsEmail()],
      note: [IsOptional(), IsString()],
      parts: [ValidateNested({ each: true }), Type(() => Part)],
    });
    Returns(Answer)(Request);
    return Request;
  });
  const routes = await cpuOf(async () => {
    const app = fromProject('express')().use(binding());
    for (const [index, Request] of requests.entries()) app.post(`/things${index}`, handle(Request, String));
    // Some checks wait for the end of start-up.
    await new Promise(setImmediate);
  });
  console.log(JSON.stringify({ express, routes }));
}

export function declaring() {
  console.log('\nDeclaring routes of three classes each. CPU time, and its ratio to importing Express:');
  for (const count of [500, 2000]) {
    const run = () => JSON.parse(execFileSync(process.execPath, [fileURLToPath(import.meta.url), count]));
    const runs = Array.from({ length: RUNS }, run);
    const [routes, express] = ['routes', 'express'].map((name) => runs.map((one) => one[name]));
    const { value, text } = ratioOf(routes, express);
    const most = count / 100;
    console.log(
      `  ${count} routes: ${median(routes).toFixed(0)} ms, ${text}  at most ${most}: ${verdict(value <= most)}`,
    );
  }
}

if (process.argv[1] === fileURLToPath(import.meta.url)) await declare(Number(process.argv[2]));
