import type { Readable } from 'node:stream';
import { IsOptional, IsString } from 'class-validator';
import { handle, RequestStream, Route, services } from 'express-dto-binder';
import { appWith } from '../support';

@Route('/files/{name}', 'PUT')
@Route('/latest', 'PUT')
class PutFile {
  @IsOptional() @IsString() name?: string;
  @RequestStream() content!: Readable;
}

const handler = ({ name = 'none' }: PutFile) => ({ name });

describe.each([
  ['handle', (app) => app.put(['/files/:name', '/latest'], handle(PutFile, handler))],
  ['services', (app) => app.use(services().add(PutFile, handler))],
])('a raw upload under %s', (_, routes) => {
  test.each(['report.csv', 'package.json', 'feed.xml'])('keeps the name %s', async (name) => {
    await appWith(routes).client.put(`/files/${name}`).send('x').expect(200, { name });
  });

  test('takes a suffix after a literal', async () => {
    await appWith(routes).client.put('/latest.jsv').send('x').expect(200).expect('Content-Type', /jsv/);
  });

  test('takes a suffix after a variable under extensions: true', async () => {
    const { client } = appWith(routes, { extensions: true });
    await client
      .put('/files/report.xml')
      .send('x')
      .expect(200, /<name>report<\/name>/);
  });
});
