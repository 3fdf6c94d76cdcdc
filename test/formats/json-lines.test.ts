import { Type } from 'class-transformer';
import { IsArray, IsInt, IsOptional } from 'class-validator';
import { handle, MessageBody } from 'express-dto-binder';
import { post, refusalOf } from '../request/wire';
import { appWith } from '../support';

class Event {
  @IsInt() id!: number;
}

class Batch {
  @IsOptional() @IsInt() shard?: number;
  @IsArray() @Type(() => Event) events!: Event[];
}

class Bare {
  @IsOptional() @IsInt() shard?: number;
  @MessageBody() @IsArray() @Type(() => Event) events!: Event[];
}

const events = [{ id: 1 }, { id: 2 }];

describe.each([Batch, Bare])('JSON Lines for %p', (Dto) => {
  const { client } = appWith((app) =>
    app.post(
      '/',
      handle(Dto, (dto) => dto),
    ),
  );

  test.each([
    ['application/jsonl', '{"id":1}\n{"id":2}\n'],
    ['application/x-ndjson', '\r\n{"id":1}\r\n  \r\n{"id":2}'],
    ['text/jsonl', '{"id":1,"x":"\u2028"}\r{"id":2}'],
  ])('are read as %s from %j', async (type, text) => {
    expect((await post(client, type, text)).body).toEqual({ events });
  });

  test('name the line of a bad value, and stay typed', async () => {
    const { body } = await post(client, 'application/jsonl', '{"id":1}\n\n{"id":"2"}', '/?shard=x');
    expect(body.responseStatus.errors.map(({ message }) => message)).toEqual([
      'shard must be an integer number',
      'events[1].id must be an integer number (line 3)',
    ]);
  });

  test('name the line of a syntax error', async () => {
    expect(refusalOf(await post(client, 'application/jsonl', '{"id":1}\n{"id":'))).toMatch(
      /^400 MalformedBody: .* in line 2$/,
    );
  });
});

test.each([
  [events, '{"id":1}\n{"id":2}\n'],
  [{ total: 2, events }, '{"id":1}\n{"id":2}\n'],
  [{ text: 'a\nb' }, '{"text":"a\\nb"}\n'],
  [[], ''],
])('%j is written as JSON Lines', async (value, text) => {
  const { client } = appWith((app) =>
    app.get(
      '/events',
      handle(class {}, () => value),
    ),
  );
  const response = await client.get('/events.ndjson').responseType('blob');
  expect([response.type, `${response.body}`]).toEqual(['application/jsonl', text]);
});
