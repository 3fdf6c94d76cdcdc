// Runs the C# and PHP clients against service.ts and contracts.ts on a loopback port. Needs mono-complete, php-cli, php-soap and php-xml.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import type { AddressInfo } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import express from 'express';
import { CONTRACTS, createContracts, HAS_SHARED } from './contracts';
import { createApp } from './service';

const PROXIES = { Asmx: '/Orders.asmx', Wcf: '/Orders.svc', Own: '/own/soap11' };
const ASSEMBLIES = ['System.ServiceModel', 'System.Runtime.Serialization', 'System.Web.Services'];

async function main(cwd: string, url: string): Promise<void> {
  const run = async (program: string, ...args: string[]): Promise<void> => {
    const env = { ...process.env, no_proxy: '127.0.0.1' };
    const [code] = await once(spawn(program, args, { cwd, env, stdio: 'inherit', timeout: 120_000 }), 'close');
    if (code !== 0) throw new Error(`${program} failed`);
  };
  for (const [name, path] of Object.entries(PROXIES)) {
    await run('wsdl', '-nologo', `-namespace:${name}`, `-out:${name}.cs`, `${url}${path}?wsdl`);
  }
  const proxies = Object.keys(PROXIES).map((name) => `${name}.cs`);
  const sources = ['Client.cs', 'Contracts.cs'].map((name) => join(__dirname, name));
  await run('mcs', '-codepage:utf8', '-out:client.exe', `-r:${ASSEMBLIES.join()}`, ...sources, ...proxies);
  if (!HAS_SHARED) console.log('Skipped: the shared contracts, since ../shared/contracts is absent');
  for (const { name } of CONTRACTS) {
    await run('wsdl', '-nologo', `-namespace:${name}`, `-out:contract-${name}.cs`, `${url}/contracts/${name}?wsdl`);
  }
  const contracts = [join(__dirname, 'ContractClient.cs'), ...CONTRACTS.map(({ name }) => `contract-${name}.cs`)];
  const shared = HAS_SHARED ? ['-d:SHARED'] : [];
  await run('mcs', '-codepage:utf8', '-out:contracts.exe', '-r:System.Web.Services', ...shared, ...contracts);
  const results = await Promise.allSettled([
    run('mono', 'client.exe', url),
    run('php', join(__dirname, 'client.php'), url),
    run('mono', 'contracts.exe'),
    run('php', join(__dirname, 'contracts.php'), `${url}/contracts`, String(HAS_SHARED)),
  ]);
  for (const result of results) if (result.status === 'rejected') throw result.reason;
}

const server = express()
  .use('/contracts', createContracts())
  .use(createApp())
  .listen(0, '127.0.0.1', () => {
    const folder = mkdtempSync(join(tmpdir(), 'dotnet-'));
    main(folder, `http://127.0.0.1:${(server.address() as AddressInfo).port}`)
      .catch((error: Error) => {
        console.error(error.message);
        process.exitCode = 1;
      })
      .finally(() => {
        rmSync(folder, { recursive: true, force: true });
        server.close().closeAllConnections();
      });
  });
