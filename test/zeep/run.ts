// Runs client.py, with Python's zeep, against the shop on a loopback port. PYTHON names another interpreter.
import { spawn } from 'node:child_process';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import express from 'express';
import { AWKWARD, createShop } from './shop';

const python = process.env.PYTHON ?? '/usr/bin/python3';

const server = express()
  .use('/v2', createShop())
  .listen(0, '127.0.0.1', () => {
    const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}/v2`;
    const env = { ...process.env, SHOP_URL: url, AWKWARD_COUNT: String(AWKWARD.length) };
    spawn(python, ['-B', join(__dirname, 'client.py')], { env, stdio: 'inherit', timeout: 120_000 })
      .on('error', (error) => console.error(`${error.message}. Install python3-zeep, or set PYTHON.`))
      .on('close', (code) => {
        process.exitCode = code === 0 ? 0 : 1;
        server.close().closeAllConnections();
      });
  });
