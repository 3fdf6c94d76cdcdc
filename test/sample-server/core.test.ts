import supertest from 'supertest';
import { createApp } from '../../sample-server/app';
import { badFields } from '../support';

const client = supertest(createApp());
const line = { sku: 'A1', quantity: 3, price: 0.1 };

test.each([
  ['/hello', '{"result":"Hello, World!"}'],
  ['/hello/World.json', '{"result":"Hello, World!"}'],
  ['/hello?name=World&format=xml', '<HelloResponse><result>Hello, World!</result></HelloResponse>'],
  ['/hello/World.jsv', '{result:"Hello, World!"}'],
  ['/hello.csv', 'result\r\n"Hello, World!"\r\n'],
  ['/hello.jsonl', '{"result":"Hello, World!"}\n'],
  ['/hello.html', '<td>Hello, World!</td>'],
])('%s greets', async (url, text) => {
  const { body } = await client.get(url).responseType('blob').expect(200);
  expect(String(body)).toContain(text);
});

test('an order with nested lines gets a receipt, without its email address', async () => {
  const order = { customer: 'acme', email: 'orders@example.com', lines: [line] };
  await client
    .post('/orders')
    .send(order)
    .expect({ customer: 'acme', lines: [line], total: 0.3 });
  const bad = await client.post('/orders').send({ ...order, lines: [line, { ...line, quantity: 0 }] });
  expect(badFields(bad)).toEqual(['lines[1].quantity']);
});

test('a bare list binds beside a route value', async () => {
  await client
    .post('/quotes/acme')
    .send([line])
    .expect({ customer: 'acme', lines: [line], total: 0.3 });
});

test('a JSV query binds to nested classes', async () => {
  const query =
    'Loggers=[{Id:7,Devices:[{Id:59,Type:Panel,Channels:[{Name:Temperature,Value:58},{Name:Status,Value:On}]}]}]';
  const channels = [
    { name: 'Temperature', value: '58' },
    { name: 'Status', value: 'On' },
  ];
  await client.get(`/logs?${query}`).expect({ loggers: [{ id: 7, devices: [{ id: 59, type: 'Panel', channels }] }] });
});
