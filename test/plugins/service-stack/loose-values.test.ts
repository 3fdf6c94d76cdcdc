import { Type } from 'class-transformer';
import { IsArray, IsInt, IsOptional } from 'class-validator';
import express from 'express';
import supertest from 'supertest';
import { services, serviceStack } from 'express-dto-binder';

class Circle {}

class Find {
  @IsOptional() @IsInt() page?: number;
  @IsOptional() @IsArray() @IsInt({ each: true }) ids?: number[];
  @IsOptional()
  @Type(() => Object, { discriminator: { property: 'kind', subTypes: [{ name: 1 as any, value: Circle }] } })
  shape?: Circle;
}

const api = services({ plugins: [serviceStack()], conflicts: 'reject' }).add(Find, (find) => find);
const client = supertest(express().use(api));

describe.each([
  ['application/json', (item: object) => JSON.stringify([item])],
  ['application/jsonl', (item: object) => JSON.stringify(item)],
])('under serviceStack(), %s', (type, bodyOf) => {
  test.each([
    ['', { page: '7', ids: '1,2' }, { page: 7, ids: [1, 2] }],
    ['', { ids: 5 }, { ids: [5] }],
    ['', { shape: { kind: '1' } }, { shape: { kind: 1 } }],
    ['?page=3', { page: '' }, { page: 3 }],
  ])('%s %j binds as %j', (query, sent, bound) =>
    client.post(`/api/Find[]${query}`).type(type).accept('json').send(bodyOf(sent)).expect(200, [bound]),
  );
});
