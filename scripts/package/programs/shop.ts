// A server and its typed client on one DTO file. Each value shows whether one of class-transformer's decorators was seen.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import type { AddressInfo } from 'node:net';
import { Exclude, Expose, Type } from 'class-transformer';
import { IsOptional, IsString } from 'class-validator';
import express from 'express';
import { services } from 'express-dto-binder';
import { createClient, HttpError, Returns, Route } from 'express-dto-binder/client';

class Account {
  @Expose({ name: 'user_name' }) name!: string;
  @Type(() => Date) since!: Date;
  @Exclude() password?: string;
}

@Route('/accounts', 'POST')
@Returns(Account)
class SignUp {
  declare readonly $returns?: Account;
  @Expose({ name: 'user_name' }) @IsString() name!: string;
  @Type(() => Date) since!: Date;
  @Exclude() @IsOptional() role?: string;
}

async function useShop(baseUrl: string): Promise<void> {
  const response = await fetch(`${baseUrl}/accounts`, {
    method: 'POST',
    headers: { 'Content-Type': 'application/json' },
    body: JSON.stringify({ user_name: 'ann', since: '2025-01-31', role: 'admin' }),
  });
  assert.deepEqual(await response.json(), { user_name: 'ann (guest)', since: '2025-01-31T00:00:00.000Z' });

  const client = createClient({ baseUrl });
  const account = await client.post(Object.assign(new SignUp(), { name: 'bo', since: new Date(5) }));
  assert.deepEqual([account.constructor, account.name, account.since.getTime()], [Account, 'bo (guest)', 5]);
  await assert.rejects(client.post(new SignUp()), HttpError);
}

async function main(): Promise<void> {
  const api = services();
  api.add(SignUp, ({ name, since, role = 'guest' }) =>
    Object.assign(new Account(), { name: `${name} (${role})`, since: new Date(since.getTime()), password: 'secret' }),
  );
  const server = express().use(api).listen(0, '127.0.0.1');
  await once(server, 'listening');
  try {
    await useShop(`http://127.0.0.1:${(server.address() as AddressInfo).port}`);
  } finally {
    server.close().closeAllConnections();
  }
  console.log('The shop works');
}

void main();
