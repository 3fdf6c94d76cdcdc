import { JsonApiClient, JsonServiceClient, JSV } from '@servicestack/client';
import { Type } from 'class-transformer';
import { IsArray, IsBoolean, IsDate, IsInt, IsOptional, IsString, Min } from 'class-validator';
import express from 'express';
import {
  HttpError,
  MessageBody,
  Returns,
  Route,
  services,
  serviceStack,
  Upload,
  type UploadedFile,
} from 'express-dto-binder';
import { withServer } from '../../support';

class Address {
  @IsString() city!: string;
}

@Route('/echo')
class Echo {
  @IsOptional() @IsInt() @Min(0) id?: number;
  @IsOptional() @IsString() name?: string;
  @IsOptional() @IsBoolean() flag?: boolean;
  @IsOptional() @IsDate() when?: Date;
  @IsOptional() @IsArray() @IsString({ each: true }) tags?: string[];
  @IsOptional() @Type(() => Address) address?: Address;
  @IsOptional() @Type(() => Buffer) blob?: Buffer;
}

@Route('/things/{id}', 'GET')
class GetThing {
  @IsInt() id!: number;
}

class Notify {
  @IsString() text!: string;
}

class Attach {
  @IsInt() id!: number;
  @IsString() title!: string;
  @Upload() file!: UploadedFile;
}

class SetTags {
  @IsInt() id!: number;
  @MessageBody() @IsString({ each: true }) tags!: string[];
}

@Returns(String)
class Greet {}

/** A DTO as ServiceStack generates it for its client. */
function request(name: string, values = {}, method = 'POST', response: unknown = {}): any {
  class Generated {
    getTypeName() {
      return name;
    }
    getMethod() {
      return method;
    }
    createResponse() {
      return response;
    }
  }
  return Object.assign(new Generated(), values);
}

function appOf(notified: string[], options = {}) {
  const api = services({ plugins: [serviceStack(options)] })
    .add(Echo, (dto, { req }) => ({ verb: req.method, ...dto }))
    .add(GetThing, ({ id }) => (id > 0 ? { id } : Promise.reject(new HttpError(404, 'NotFound', 'No such thing'))))
    .add(Notify, ({ text }) => void notified.push(text))
    .add(Attach, ({ id, title, file }) => ({ id, title, name: file.name, size: file.size }))
    .add(SetTags, (dto) => dto)
    .add(Greet, () => 'Hello, "you"');
  return express().use('/v2', api);
}

describe.each([
  ['JsonServiceClient at /api', (url: string) => new JsonServiceClient(url)],
  ['JsonServiceClient at /json/reply', (url: string) => new JsonServiceClient(url).useBasePath()],
  ['JsonApiClient', (url: string) => JsonApiClient.create(url)],
])('%s', (_, create) => {
  const calling =
    (use: (client: JsonServiceClient, notified: string[]) => Promise<void>, options = {}) =>
    () => {
      const notified: string[] = [];
      return withServer(appOf(notified, options), (url) => use(create(`${url}/v2`), notified));
    };
  const when = new Date('2024-03-05T06:07:08Z');
  const values = { id: 0, name: 'a b&c=é,"q"', flag: false, when, tags: ['x', 'y'] };

  test(
    'get, post, put, patch and delete',
    calling(async (client) => {
      for (const verb of ['get', 'post', 'put', 'patch', 'delete']) {
        const answer = await client[verb](request('Echo', { ...values, address: null }));
        expect(answer).toEqual({ verb: verb.toUpperCase(), ...values, when: when.toISOString() });
      }
    }),
  );

  test(
    'a query with bytes, blanks, JSV and extra arguments',
    calling(async (client) => {
      const dto = request('Echo', {
        blob: new Uint8Array([251, 239, 190, 1]),
        name: '',
        tags: [],
        address: JSV.stringify({ city: 'a,b' }),
      });
      expect(await client.get(dto, { id: 3 })).toEqual({
        verb: 'GET',
        id: 3,
        blob: '++++AQ==',
        address: { city: 'a,b' },
      });
    }),
  );

  test(
    'an object in a query is a 400 that says to send JSV',
    calling(async (client) => {
      const result = await client.api(request('Echo', { address: { city: 'Oslo' } }, 'GET'));
      expect(result.fieldErrorMessage('address')).toContain('Send it as JSV');
    }),
  );

  test(
    'api, with numbers and booleans in strings',
    calling(async (client) => {
      const { succeeded, response } = await client.api(request('Echo', { id: '7', flag: 'true' }, 'PUT'));
      expect([succeeded, response]).toEqual([true, { verb: 'PUT', id: 7, flag: true }]);
    }),
  );

  test.each([[{}], [{ naming: 'PascalCase' }]])('errors and fieldError under %j', (options) =>
    calling(async (client) => {
      const result = await client.api(request('Echo', { id: -1 }));
      expect([result.errorCode, result.fieldError('Id')?.errorCode]).toEqual(['ValidationFailed', 'min']);
      await expect(client.get(request('GetThing', { id: 0 }))).rejects.toMatchObject({
        responseStatus: { errorCode: 'NotFound', message: 'No such thing' },
      });
    }, options)(),
  );

  test(
    'apiVoid, publish and sendAllOneWay',
    calling(async (client, notified) => {
      const notify = (text: string) => request('Notify', { text }, 'POST', null);
      expect((await client.apiVoid(notify('a'))).succeeded).toBe(true);
      await client.publish(notify('b'));
      await client.sendAllOneWay([notify('c'), notify('d')]);
      expect(notified).toEqual(['a', 'b', 'c', 'd']);
    }),
  );

  test(
    'apiForm',
    calling(async (client) => {
      const form = new FormData();
      form.append('Title', 'Notes');
      form.append('file', new Blob(['abc']), 'notes.txt');
      const { response } = await client.apiForm(request('Attach', { id: 7 }), form);
      expect(response).toEqual({ id: 7, title: 'Notes', name: 'notes.txt', size: 3 });
    }),
  );

  test(
    'postBody',
    calling(async (client) => {
      expect(await client.postBody(request('SetTags', { id: 7 }), ['x'])).toEqual({ id: 7, tags: ['x'] });
      expect(await client.postBody(request('Echo', { id: 7 }), '{"name":"x"}')).toEqual({
        verb: 'POST',
        id: 7,
        name: 'x',
      });
    }),
  );

  test(
    'sendAll, also of GET requests',
    calling(async (client) => {
      const things = (...ids: number[]) => ids.map((id) => request('GetThing', { id }, 'GET'));
      const completed: unknown[] = [];
      client.responseFilter = (res) => void completed.push(res.headers.get('X-AutoBatch-Completed'));
      expect(await client.sendAll(things(1, 2))).toEqual([{ id: 1 }, { id: 2 }]);
      await expect(client.sendAll(things(1, 0, 2))).rejects.toMatchObject({
        responseStatus: { errorCode: 'NotFound' },
      });
      expect(completed).toEqual(['2', '1']);
    }),
  );

  test(
    'a string response',
    calling(async (client) => {
      expect(await client.post(request('Greet', {}, 'POST', ''))).toBe('Hello, "you"');
    }),
  );
});
