import { test } from '@jest/globals';
import supertest from 'supertest';
import { createApp } from './app.js';

test('a PATCH changes only what it sends', async () => {
  const client = supertest.agent(createApp());
  const login = await client.post('/login').send({ name: 'demo', password: 'demo' });
  client.auth((login.body as { token: string }).token, { type: 'bearer' });

  await client.post('/tasks').send({ title: 'Shop', done: true }).expect(201);
  await client.patch('/tasks/1').send({ title: 'Cook' }).expect(200, { id: 1, title: 'Cook', done: true });
});
