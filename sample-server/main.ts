import type { AddressInfo } from 'node:net';
import { createApp } from './app';
import { tour } from './tour';

const server = createApp().listen(Number(process.env.PORT ?? 3000), '127.0.0.1');

server.on('error', (error) => {
  console.error(`${error.message}. Set PORT to use another port.`);
  process.exitCode = 1;
});

server.on('listening', () => {
  const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  console.log([`The sample server is at ${url}. Open it in a browser, or try:\n`, ...tour(url)].join('\n  '));
});
