// Runs Python's zeep against the shop and the shared contracts, on a loopback port. PYTHON names another interpreter.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import express from 'express';
import { createContracts } from './contracts';
import { AWKWARD, createShop } from './shop';

const python = process.env.PYTHON ?? '/usr/bin/python3';

async function main(url: string): Promise<void> {
  const env = {
    ...process.env,
    SHOP_URL: `${url}/v2`,
    CONTRACTS_URL: `${url}/contracts`,
    AWKWARD_COUNT: String(AWKWARD.length),
  };
  for (const script of ['client.py', 'contracts.py']) {
    const args = ['-B', join(__dirname, script), ...(script === 'contracts.py' ? process.argv.slice(2) : [])];
    const [code] = await once(spawn(python, args, { env, stdio: 'inherit', timeout: 600_000 }), 'close');
    if (code !== 0) process.exitCode = 1;
  }
}

const server = express()
  .use('/v2', createShop())
  .use('/contracts', createContracts())
  .listen(0, '127.0.0.1', () => {
    main(`http://127.0.0.1:${(server.address() as AddressInfo).port}`)
      .catch((error: Error) => {
        console.error(`${error.message}. Install python3-zeep, or set PYTHON.`);
        process.exitCode = 1;
      })
      .finally(() => server.close().closeAllConnections());
  });
