// A server and its typed client on one DTO file. Each value shows whether one of class-transformer's decorators was seen.
import assert from 'node:assert/strict';
import { Exclude, Expose, Type } from 'class-transformer';
import { IsOptional, IsString } from 'class-validator';
import { services } from 'express-dto-binder';
import { createClient, HttpError, Returns, Route } from 'express-dto-binder/client';
import { serve } from './serve';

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

const api = services().add(SignUp, ({ name, since, role = 'guest' }) =>
  Object.assign(new Account(), { name: `${name} (${role})`, since: new Date(since.getTime()), password: 'secret' }),
);

void serve(api, useShop);
