import { IsOptional, IsString } from 'class-validator';
import { bind, From, handle } from 'express-dto-binder';
import { appWith } from '../support';
import { serve } from './serving';

class Report {
  @From('header', 'X-Tenant') @IsString() tenant!: string;
  @From('cookie') @IsOptional() @IsString() theme?: string;
  @From('query') @IsOptional() @IsString() page?: string;
}

test('Vary names the headers that a DTO reads, whoever answers and however', async () => {
  const { client } = appWith((app) =>
    app
      .use((_req, res, next) => (res.vary('Origin'), next()))
      .get(
        '/handle',
        handle(Report, (dto) => dto),
      )
      .get('/bind', bind(Report), (_req, res) => res.json({})),
  );
  await client.get('/handle').set('X-Tenant', 'a').expect(200).expect('Vary', 'Origin, X-Tenant, Cookie, Accept');
  await client.get('/handle').expect(400).expect('Vary', 'Origin, X-Tenant, Cookie, Accept');
  await client.get('/bind').set('X-Tenant', 'a').expect(200).expect('Vary', 'Origin, X-Tenant, Cookie');
});

test.each(['get', 'head'])('the Content-Type of a %s with no body does not choose the format', async (verb) => {
  const { client } = serve(() => ({ a: 1 }));
  await client[verb]('/').type('xml').expect('Content-Type', /json/).expect('Vary', 'Accept');
});

test('that of a GET with a body does, and Vary says so', async () => {
  const { client } = serve(() => ({ a: 1 }));
  await client.get('/').type('xml').send('<a/>').expect('Content-Type', /xml/).expect('Vary', 'Content-Type, Accept');
});
