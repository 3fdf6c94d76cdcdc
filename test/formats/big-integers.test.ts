import { Allow, IsObject, IsOptional } from 'class-validator';
import express from 'express';
import { handle, type Options } from 'express-dto-binder';
import { appWith, badFields, binderFor } from '../support';

class Event {
  @IsOptional() @IsObject() data?: object;
  @Allow() extra?: unknown;
}

const ID = '1234567890123456789';
const DATA = `{"id":${ID},"list":[-${ID}],"small":9007199254740991,"float":1.5e300,"text":"${ID}"}`;
const dataWith = (id, negative) => ({ id, list: [negative], small: 2 ** 53 - 1, float: 1.5e300, text: ID });

describe.each<[string, (client) => any]>([
  ['a body', (client) => client.post('/').type('json').send(`{"data":${DATA}}`)],
  ['a query value', (client) => client.get('/').query({ data: DATA })],
  ['a part of a form', (client) => client.post('/').attach('data', Buffer.from(DATA), 'data.json')],
])('an integer beyond 2^53 in %s', (_, send) => {
  test.each<[Options['bigIntegers'], object]>([
    [undefined, dataWith(Number(ID), -Number(ID))],
    ['string', dataWith(ID, `-${ID}`)],
    ['bigint', dataWith(BigInt(ID), -BigInt(ID))],
  ])('is bound under bigIntegers: %j', async (bigIntegers, data) => {
    const { client, bound } = binderFor(Event, { bigIntegers });
    await send(client).expect(204);
    expect(bound.dto!.data).toEqual(data);
  });

  test("is refused under 'reject'", async () => {
    const response = await send(binderFor(Event, { bigIntegers: 'reject' }).client).expect(400);
    expect(badFields(response)).toEqual(['data.id', 'data.list[0]']);
  });
});

test('one in a key that is dropped refuses nothing, and req.body stays plain', async () => {
  const echo = handle(Event, (_, { req }) => req.body, { bigIntegers: 'reject' });
  await appWith((app) => app.post('/', echo))
    .client.post('/')
    .type('json')
    .send(`{"other":${ID}}`)
    .expect(200, { other: Number(ID) });
});

test.each([
  [true, 200],
  [false, 400],
])('after express.json(), with the bytes kept: %s, the answer is %i', async (bufferedStream, status) => {
  const echo = handle(Event, ({ extra }) => extra);
  const { client } = appWith((app) => app.post('/', express.json(), echo), { bigIntegers: 'string', bufferedStream });
  await client
    .post('/')
    .type('json')
    .send(`{"extra":${ID}}`)
    .expect(status, status === 200 ? `"${ID}"` : /earlier parser/);
});
