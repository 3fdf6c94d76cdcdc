import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { createServer, type AddressInfo } from 'node:net';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';

const NGINX = process.env.NGINX ?? '/usr/sbin/nginx';

async function freePort(): Promise<number> {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address() as AddressInfo;
  await once(server.close(), 'close');
  return port;
}

/** nginx buffers and retries nothing, so that slow and cut requests reach the servers and no failure is hidden. */
const configOf = (port: number, upstreams: readonly number[]): string => `
daemon off;
master_process off;
pid nginx.pid;
error_log error.log crit;
events { worker_connections 1024; }
http {
  access_log off;
  ${['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'].map((name) => `${name}_temp_path ${name};`).join(' ')}
  upstream servers {
    ${upstreams.map((upstream) => `server 127.0.0.1:${upstream} max_fails=0;`).join(' ')}
    keepalive 64;
    keepalive_timeout 1s;
  }
  server {
    listen 127.0.0.1:${port};
    client_max_body_size 0;
    location / {
      proxy_pass http://servers;
      proxy_http_version 1.1;
      proxy_set_header Connection "";
      proxy_request_buffering off;
      proxy_buffering off;
      proxy_next_upstream off;
    }
  }
}
`;

/** Starts nginx on a loopback port, with all its files in `folder`. It takes turns between the upstream ports. */
export async function startNginx(
  folder: string,
  upstreams: readonly number[],
): Promise<{ port: number; stop: () => Promise<unknown> }> {
  const port = await freePort();
  mkdirSync(folder);
  writeFileSync(join(folder, 'nginx.conf'), configOf(port, upstreams));
  const child = spawn(NGINX, ['-p', `${folder}/`, '-c', 'nginx.conf', '-e', 'stderr'], { stdio: 'inherit' });
  await once(child, 'spawn');
  const ended = once(child, 'exit');
  const stop = (): Promise<unknown> => (child.kill(), ended);
  // nginx writes this file once the port is its own.
  for (let tries = 0; tries < 200 && child.exitCode === null; tries++) {
    if (existsSync(join(folder, 'nginx.pid'))) return { port, stop };
    await sleep(50);
  }
  await stop();
  throw new Error('nginx did not start');
}
