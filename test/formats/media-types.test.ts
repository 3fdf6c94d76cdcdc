import { Type } from 'class-transformer';
import { IsArray, IsString } from 'class-validator';
import { binding, MessageBody, parseSync, type Options } from 'express-dto-binder';
import { echoing } from '../support';

class Report {
  @IsString() note!: string;
}
class Reports {
  @MessageBody() @IsArray() @Type(() => Report) rows!: Report[];
}

const JSON_TYPE = 'application/json; charset=utf-8';
const AMAZON = 'application/x-amz-json-1.1';
const post = (type: string, options?: Options) =>
  echoing(Report, options).post('/').set('Content-Type', type).send('{"note":"a"}');

test.each<[string, Options?]>([
  ['application/csp-report', {}],
  ['text/json', { produces: ['xml', 'json'] }],
  ['application/csp-report', { consumes: ['application/csp-report'] }],
  ['text/plain; charset=UTF-8', { consumes: ['json', 'text/plain'] }],
  ['text/plain', { consumes: ['text', 'json'] }],
  ['text/plain', { mediaTypes: { json: ['text/plain'] } }],
  [AMAZON, { mediaTypes: { json: [AMAZON] }, consumes: [AMAZON] }],
])('%s is JSON under %j', async (type, options) => {
  await post(type, options).expect(200, { note: 'a' }).expect('Content-Type', JSON_TYPE);
  expect(parseSync(Report, '{"note":"a"}', { ...options, format: type }).note).toBe('a');
});

test.each([{}, { consumes: ['json'] }, { consumes: ['text'] }])('text/plain is no JSON under %j', (options) =>
  post('text/plain', options).expect(415),
);

test('a string body stays text where both are listed', async () => {
  class Note {
    @MessageBody() @IsString() text!: string;
  }
  await echoing(Note, { consumes: ['json', 'text'] })
    .post('/')
    .type('text')
    .send('"a"')
    .expect({ text: '"a"' });
});

test("a media type of the app's own is answered in where it is asked for by name", async () => {
  const options = { mediaTypes: { json: [AMAZON] } };
  await post(AMAZON, options).accept(AMAZON).expect('Content-Type', `${AMAZON}; charset=utf-8`);
  await post(AMAZON).expect(415);
  expect(() => binding({ mediaTypes: { jsno: [AMAZON] } })).toThrow(/"jsno", which is no known format/);
  expect(() => binding({ mediaTypes: { json: AMAZON as any } })).toThrow(/lists of media types/);
});

test.each([
  ['text/tab-separated-values', 'note\na,b;c'],
  ['application/vnd.ms-excel', 'note\n"a,b;c"'],
])('%s is CSV, and is not answered in', async (type, body) => {
  const send = () => echoing(Reports).post('/').set('Content-Type', type).send(body);
  await send().expect(200, { rows: [{ note: 'a,b;c' }] });
  await send().accept(type).expect(406);
});

test('a workbook is told from CSV', () =>
  echoing(Reports)
    .post('/')
    .type('application/vnd.ms-excel')
    .send(Buffer.from('d0cf11e0a1b11ae1', 'hex'))
    .expect(415, /Save it as CSV/));

test.each([
  ['application/vnd.api+json', JSON_TYPE],
  ['application/hal+json;q=0.9, image/png', JSON_TYPE],
  ['text/json', JSON_TYPE],
  ['application/ld+json, application/xml;q=0.5', 'application/xml; charset=utf-8'],
  ['text/html, image/gif, image/jpeg, *; q=.2, */*; q=.2', JSON_TYPE],
  ['text/html, image/gif, image/jpeg, */*; q=0.2', JSON_TYPE],
])('a JSON POST that accepts %s gets %s', (accept, type) =>
  post('application/json').set('Accept', accept).expect(200).expect('Content-Type', type),
);

test.each(['application/hal+json;q=0', 'application/hal+json, application/json;q=0'])('%s accepts nothing', (accept) =>
  post('application/json').set('Accept', accept).expect(406),
);
