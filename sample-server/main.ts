import type { AddressInfo } from 'node:net';
import { createApp } from './app';

const server = createApp().listen(Number(process.env.PORT ?? 3000), '127.0.0.1');

server.on('error', (error) => {
  console.error(`${error.message}. Set PORT to use another port.`);
  process.exitCode = 1;
});

server.on('listening', () => {
  const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  const json = `-H 'Content-Type: application/json'`;
  console.log(`The sample server is at ${url}. Open it in a browser, or try:

  curl ${url}/hello
  curl ${url}/hello/World.xml
  curl ${url}/quotes/acme ${json} -d '[{"sku":"A1","quantity":2,"price":9.5}]'
  curl ${url}/orders ${json} -d '{"customer":"acme","email":"nope","lines":[{"sku":"A1","quantity":0}]}'
  curl -g '${url}/logs?Loggers=[{Id:7,Devices:[{Id:59,Type:Panel,Channels:[{Name:Status,Value:On}]}]}]'
`);
});
