import { createServices } from '../../sample-server/services';
import { appWith, badFields } from '../support';

const clientOf = () => appWith((app) => app.use('/v2', createServices())).client;

test('a to-do is created, changed, found and deleted', async () => {
  const client = clientOf();
  const todo = { id: 2, title: 'Read', done: false };
  await client.post('/v2/todos').send({ title: 'Read' }).expect(todo);
  await client.get('/v2/todos?done=false').expect([todo]);
  await client
    .patch('/v2/todos/2')
    .send({ done: true })
    .expect({ ...todo, done: true });
  await client.get('/v2/api/GetTodo?id=2').expect({ ...todo, done: true });
  await client.delete('/v2/todos/2').expect(204);
  await client.get('/v2/todos/2').expect(404);
});

test('a batch with a bad to-do creates none', async () => {
  const client = clientOf();
  expect(badFields(await client.post('/v2/api/CreateTodo[]').send([{ title: 'Read' }, { title: '' }]))).toEqual([
    '[1].title',
  ]);
  expect((await client.get('/v2/todos')).body).toHaveLength(1);
});

test('the operations are described, and reached by SOAP', async () => {
  const client = clientOf();
  expect(Object.keys((await client.get('/v2/openapi.json')).body.paths)).toEqual(['/todos', '/todos/{id}']);
  const body = '<CreateTodo xmlns="urn:example:todos"><title>Read</title></CreateTodo>';
  const envelope = `<s:Envelope xmlns:s="http://schemas.xmlsoap.org/soap/envelope/"><s:Body>${body}</s:Body></s:Envelope>`;
  await client
    .post('/v2/soap11')
    .type('text/xml')
    .send(envelope)
    .expect(200, /<title>Read<\/title>/);
});
