import supertest from 'supertest';
import { createApp } from '../../sample-server/app';

const client = supertest(createApp());

test('every link of the home page leads somewhere, and one to an error on purpose', async () => {
  const { text } = await client.get('/').expect('Content-Type', /html/);
  const links = [...text.matchAll(/href="([^"]+)"/g)].map(([, href]) => href);
  expect(links).toEqual(expect.arrayContaining(['/v2/docs', '/v2/soap12?wsdl', '/contacts/1.png', '/upload']));
  const failed = {};
  for (const link of links) {
    const { status } = await client.get(link).responseType('blob');
    if (status >= 400) failed[link] = status;
  }
  expect(failed).toEqual({ '/products?count=many': 400 });
});

test.each(['/orders', '/quotes/acme', '/products', '/upload', '/webhook', '/legacy/orders'])(
  'POST %s is mounted, and refuses an empty request',
  async (path) => {
    await client.post(path).expect(path === '/webhook' ? 401 : 400);
  },
);
