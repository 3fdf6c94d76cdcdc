import { randomBytes } from 'node:crypto';
import type { AddressInfo } from 'node:net';
import { createApp } from './app';
import { openDatabase } from './entities';

// DATABASE is a file to keep the data in. Without TOKEN_SECRET, tokens end with the process.
const { PORT = 3000, DATABASE, TOKEN_SECRET = randomBytes(32).toString('hex') } = process.env;

void openDatabase(DATABASE).then((database) => {
  const server = createApp(database, TOKEN_SECRET).listen(Number(PORT), '127.0.0.1');
  server.on('error', (error) => {
    console.error(`${error.message}. Set PORT to use another port.`);
    process.exitCode = 1;
  });
  server.on('listening', () => {
    const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}/api`;
    console.log(`Conduit is at ${url}, and its explorer at ${url}/docs`);
  });
});
