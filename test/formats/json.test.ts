import { IsOptional, IsString } from 'class-validator';
import { binderFor } from '../support';

class Note {
  @IsOptional() @IsString() text?: string;
}

const { client, bound } = binderFor(Note, { limits: { depth: 3, body: 40 } });

test.each(['application/json', 'Application/JSON; charset=UTF-8', 'application/vnd.api+json'])(
  '%s is read',
  async (type) => {
    await client.post('/').set('Content-Type', type).send('{"text":"é"}').expect(204);
    expect(bound.dto!.text).toBe('é');
  },
);

test.each(['text/plain', 'application/yaml', 'nonsense'])(
  'JSON sent as %s is a 415 that lists the choices',
  async (type) => {
    const { body } = await client.post('/').set('Content-Type', type).send('{"text":"a"}').expect(415);
    expect(body.responseStatus.message).toContain('application/json, application/xml');
  },
);

test("JSON sent with curl's default type gets a message that says so", async () => {
  const { body } = await client.post('/').type('form').send('{"text":"a"}').expect(415);
  expect(body.responseStatus.message).toMatch(/looks like JSON.*curl/);
});

test.each([
  ['{"text":"secret" 1}', /position 17/],
  ['{"text":secret}', /Unexpected character/],
  ['{"text":', /Unexpected end/],
])('%s is a 400 that does not quote it', async (json, message) => {
  const { body, text } = await client.post('/').type('json').send(json).expect(400);
  expect(body.responseStatus).toMatchObject({ errorCode: 'MalformedBody', message: expect.stringMatching(message) });
  expect(text).not.toContain('secret');
});

test('nesting counts in data that no property takes too', async () => {
  await client.post('/').type('json').send('{"a":[{"b":1}]}').expect(204);
  const { body } = await client.post('/').type('json').send('{"a":[{"b":[]}]}').expect(400);
  expect(body.responseStatus.message).toContain('limits.depth');
});

test('a body may be as large as limits.body', async () => {
  await client
    .post('/')
    .send({ text: 'x'.repeat(29) })
    .expect(204);
  const { body } = await client
    .post('/')
    .send({ text: 'x'.repeat(30) })
    .expect(413);
  expect(body.responseStatus.message).toContain('limits.body');
});
