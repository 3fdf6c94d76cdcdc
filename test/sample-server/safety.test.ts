import supertest from 'supertest';
import { createApp } from '../../sample-server/app';
import { post } from '../request/wire';
import { badFields } from '../support';

const client = supertest(createApp());
const toLedger = (json: string) => post(client, 'application/json', json, '/ledger');

test('the ledger keeps every digit, or refuses the number', async () => {
  expect(badFields(await toLedger('{"ids":[0,0,0,0,0,0,0,0,0,0,9007199254740993]}'))).toEqual(['ids[10]']);
  const references = Array(11).fill('1234567890123456789');
  await toLedger(`{"references":[${references}],"amount":90071992547409.93}`).expect({
    references,
    amount: '90071992547409.93',
  });
  await toLedger('{"amount":10.50}').expect({ amount: '10.50' });
});

test('a new member cannot choose a role or an id, and no hash is sent', async () => {
  await client
    .post('/members?name=eve')
    .send({ name: 'ada', role: 'admin', id: 1, Name: 'eve' })
    .expect({ id: 2, name: 'ada', role: 'member' });
});

test('a member is renamed only if the route and the body agree', async () => {
  await client.put('/members/1').send({ id: 1, name: 'ada' }).expect({ id: 1, name: 'ada', role: 'member' });
  expect(badFields(await client.put('/members/1').send({ id: 2, name: 'ada' }))).toEqual(['id']);
  await client.put('/members/2').send({ name: 'ada' }).expect(404);
});

test('an empty form removes nobody', async () => {
  await client.post('/members/remove?id=1').type('form').expect(415);
  await client.post('/members/remove?id=1').type('json').expect(204);
});

test('recipients are looked up, unless there are too many', async () => {
  const invite = (...ids: number[]) =>
    client.post('/members/invitations').send({ recipients: ids.map((id) => ({ id })) });
  await invite(1).expect({ invited: 1 });
  expect(badFields(await invite(1, 2))).toEqual(['recipients[1].id']);
  expect(badFields(await invite(...Array(51).fill(2)))).toEqual(['recipients']);
});
