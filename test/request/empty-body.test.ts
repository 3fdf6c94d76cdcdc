import { IsInt } from 'class-validator';
import express from 'express';
import { handle, Route, services, serviceStack } from 'express-dto-binder';
import { appWith } from '../support';
import { MULTIPART } from './wire';

@Route('/del')
class Del {
  @IsInt() id!: number;
}

describe.each(['/plain', '/parsed', '/del', '/api/Del'])("at %s under consumes: ['json']", (path) => {
  const echo = (dto) => dto;
  const { client } = appWith(
    (app) =>
      app
        .all('/plain', handle(Del, echo))
        .all('/parsed', express.urlencoded({ extended: true }), handle(Del, echo))
        .use(services({ plugins: [serviceStack()] }).add(Del, echo)),
    { consumes: ['json'] },
  );
  const send = (verb: string) => client[verb](`${path}?id=7`).set('Sec-Fetch-Site', 'cross-site');

  test.each(['application/x-www-form-urlencoded', MULTIPART, 'text/plain'])('an empty %s is a 415', async (type) => {
    await send('post').type(type).expect(415);
    await send('delete').type(type).expect(415);
  });

  test('a request with no body binds from the query if it is JSON, has no type, or is a GET', async () => {
    await send('post').type('json').expect(200, { id: 7 });
    await send('post').expect(200, { id: 7 });
    await send('get').type('form').expect(200, { id: 7 });
  });
});
