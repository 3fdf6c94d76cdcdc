import { runInNewContext } from 'node:vm';
import * as server from 'express-dto-binder';
import * as client from 'express-dto-binder/client';
import { bundleClient } from './bundle';

describe.each([{}, { mainFields: ['module', 'main'] }, { mainFields: ['main'], minify: true }])(
  'bundled for a browser with %j',
  (options) => {
    const { script, inputs, warnings } = bundleClient(options);

    test('the client takes nothing from the server side', () => {
      const allowed = /^src\/((client|runtime|errors|model|routing|formats\/jsv)\/|projection\/projector)/;
      expect(
        inputs.filter((path) => (path.startsWith('src/') && !allowed.test(path)) || /\/express\//.test(path)),
      ).toEqual([]);
      expect(warnings).toEqual([]);
    });

    test('it sends and reads a DTO with no Buffer, process or require, and honours @Expose, @Exclude and @Type', async () => {
      let url;
      const fetch = async (request) => {
        url = request.url;
        return Response.json({ note_id: 'b', due: '2025-01-31T00:00:00.000Z', digest: 'AP8=' });
      };
      const outcome = await runInNewContext(
        `${script}
      const note = Object.assign(new shop.EchoNote(), { id: 'a.json', digest: new Uint8Array([0, 255]), secret: 's' });
      shop.createClient({ baseUrl: 'https://shop.example' }).get(note)
        .then((echo) => [echo instanceof shop.Note, echo.id, echo.due.getTime(), [...echo.digest]]);`,
        { URL, Request, Blob, TextDecoder, atob, btoa, fetch },
      );
      expect(url).toBe('https://shop.example/notes/a%2Ejson?digest=AP8%3D');
      expect(outcome).toEqual([true, 'b', Date.UTC(2025, 0, 31), [0, 255]]);
    });
  },
);

test("the decorators and HttpError are the server's own", () => {
  const { createClient, urlOf, ...shared } = client;
  expect([typeof createClient, typeof urlOf]).toEqual(['function', 'function']);
  expect(Object.keys(shared).sort().join(' ')).toBe(
    'Csv DateFormat Describe From FromRequest GenericType HttpError IntersectionType MessageBody MessageItems OmitType PartialType PickType RequestStream Returns Route Throws Upload Wrapped Xml',
  );
  for (const [name, value] of Object.entries(shared)) expect(value).toBe(server[name]);
});
