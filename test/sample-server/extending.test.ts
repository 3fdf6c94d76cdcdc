import { crc32, inflateSync } from 'node:zlib';
import { contacts } from '../../sample-server/contacts';
import { hello } from '../../sample-server/hello';
import { legacy } from '../../sample-server/legacy';
import { relay } from '../../sample-server/relay';
import { slugs } from '../../sample-server/slugs';
import { appWith, badFields } from '../support';

const { client } = appWith((app) => app.use(contacts, legacy, hello, slugs, relay));

test('a contact is JSON by default, and so is its error', async () => {
  await client.get('/contacts/1').expect(200, { id: 1, name: 'Example Shop, Orders', email: 'orders@shop.example' });
  await client.get('/contacts/2.png').expect(404).expect('Content-Type', /json/);
});

test.each([
  ['/contacts/1.vcf', '*/*'],
  ['/contacts/1', 'text/vcard'],
])('%s with Accept: %s is a vCard', async (url, accept) => {
  await client
    .get(url)
    .accept(accept)
    .expect('Content-Type', 'text/vcard; charset=utf-8')
    .expect('BEGIN:VCARD\r\nVERSION:4.0\r\nFN:Example Shop\\, Orders\r\nEMAIL:orders@shop.example\r\nEND:VCARD\r\n');
});

test('/contacts/1.png is a real PNG', async () => {
  const { body } = await client.get('/contacts/1.png').expect('Content-Type', 'image/png');
  expect(body.toString('latin1', 0, 8)).toBe('\x89PNG\r\n\x1A\n');
  const chunks: Record<string, Buffer> = {};
  for (let start = 8, end; start < body.length; start = end + 4) {
    end = start + 8 + body.readUInt32BE(start);
    expect(body.readUInt32BE(end)).toBe(crc32(body.subarray(start + 4, end)));
    chunks[body.toString('latin1', start + 4, start + 8)] = body.subarray(start + 8, end);
  }
  expect(Object.keys(chunks)).toEqual(['IHDR', 'IDAT', 'IEND']);
  expect(inflateSync(chunks.IDAT)).toHaveLength(chunks.IHDR.readUInt32BE(4) * (1 + 3 * chunks.IHDR.readUInt32BE(0)));
});

test('the legacy router writes back the document that it read, and takes nothing but XML', async () => {
  const document =
    '<?xml version="1.0" encoding="utf-8"?><PO xmlns="urn:example:orders" xmlns:n="urn:example:notes" No="7">' +
    '<Due>31.01.2025</Due><Item Qty="2">A1</Item><Item Qty="1">B2</Item><n:Note>Rush</n:Note></PO>';
  await client.post('/legacy/orders').type('xml').send(document).expect(200, document);
  await client
    .post('/legacy/orders')
    .send({ number: 7 })
    .expect(415, /<ErrorResponse>/);
});

test('hello takes an Option, and validates what is inside', async () => {
  await client.get('/hello').expect({ result: 'Hello, World!' });
  await client.get('/hello/You').expect({ result: 'Hello, You!' });
  expect(badFields(await client.post('/hello').send({ name: 'x'.repeat(51) }))).toEqual(['name']);
});

test('a product redirects to its full slug', async () => {
  for (const slug of ['123', 'old-name-123']) {
    await client.get(`/products/${slug}`).expect(301).expect('Location', '/products/blue-kettle-123');
  }
  await client.get('/products/blue-kettle-123').expect(200, { slug: 'blue-kettle-123', name: 'Blue kettle' });
  await client.get('/products/kettle').expect(400);
  await client.get('/products/9').expect(404);
});

test("a download is relayed from the server's own socket, whatever the Host header says", async () => {
  await client
    .get('/downloads/prices')
    .set('Host', 'not a host')
    .expect(200, 'sku,price\r\nA1,9.5\r\nB2,24\r\n')
    .expect('Content-Type', /^text\/csv/)
    .expect('Content-Disposition', /filename\*=UTF-8''Preise%20M%C3%A4rz\.csv/);
});
