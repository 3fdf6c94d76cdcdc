import { createHash, createHmac } from 'node:crypto';
import { products } from '../../sample-server/products';
import { uploads } from '../../sample-server/uploads';
import { webhook } from '../../sample-server/webhook';
import { post } from '../request/wire';
import { appWith } from '../support';

const { client } = appWith((app) => app.use(webhook, uploads, products));
const sha256 = createHash('sha256').update('hello').digest('hex');

test('the webhook takes a signed body and no other', async () => {
  const body = '{"type": "paid", "orderId": 7}';
  const signature = createHmac('sha256', 'sample-secret').update(body).digest('hex');
  const send = (text) => post(client, 'application/json', text, '/webhook');
  expect((await send(body).set('X-Signature', signature)).body).toEqual({ received: { type: 'paid', orderId: 7 } });
  expect((await send(body.replace('7', '8')).set('X-Signature', signature)).status).toBe(401);
  expect((await send(body)).status).toBe(401);
});

test('the upload page has a form whose files arrive', async () => {
  expect((await client.get('/upload')).text).toContain('enctype="multipart/form-data"');
  const { body } = await client.post('/upload').field('title', 'Notes').attach('files', Buffer.from('hello'), 'a.txt');
  expect(body).toEqual({
    title: 'Notes',
    listed: false,
    files: [{ name: 'a.txt', type: 'text/plain', size: 5, sha256 }],
  });
});

test('a raw upload arrives whole', async () => {
  expect((await client.put('/files/a.txt').type('text').send('hello')).body).toEqual({
    name: 'a.txt',
    size: 5,
    sha256,
  });
});

test('the CSV export can be imported again', async () => {
  const { text } = await client.get('/products.csv?count=3');
  expect(text.split('\r\n')[1]).toBe('B1,"Bolt, 1 mm",0.25,true,2025-01-02T00:00:00.000Z,[metric]');
  expect((await post(client, 'text/csv', text, '/products')).body).toEqual(
    (await client.get('/products?count=3')).body,
  );
});
