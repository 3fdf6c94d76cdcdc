import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { IsInt, IsNumber, IsOptional, IsString, IsUUID } from 'class-validator';
import express from 'express';
import supertest from 'supertest';
import { parseStringPromise } from 'xml2js';
import { HttpError, Returns, Route, services, serviceStack, soap, Upload, Xml } from 'express-dto-binder';
import type { UploadedFile } from 'express-dto-binder';
import { describeShared } from '../../support';
import { Colls, Dog, LinesResponse, Page, SHOP, ThingResponse, Vals } from './shop';

let bound: any;

function operation(name: string, base: new () => object, path?: string, returns?) {
  const type = Object.defineProperty(class extends base {}, 'name', { value: name });
  if (path) Route(path)(type);
  if (returns) Returns(returns)(type);
  return type;
}

class Named {
  @IsOptional() @IsInt() id?: number;
  @IsOptional() @IsString() name?: string;
}
class NoRoute extends Named {
  getMethod() {
    return 'GET';
  }
}
class ByGuid {
  @IsUUID() guid!: string;
}
class File extends Named {
  @Upload() file!: UploadedFile;
}
class Sum {
  @IsInt() a!: number;
  @IsInt() b!: number;
}
@Xml({ namespace: 'http://schemas.datacontract.org/2004/07/Legacy' })
class Order {
  @IsInt() id!: number;
  @IsString() customer!: string;
  @IsNumber() total!: number;
  @IsString({ each: true }) tags!: string[];
}

const VALUES = {
  'dec.tiny': { dec: 1e-7 },
  'flags.two': { flags: 3 },
  'long.small': { long: 5n },
  'offset.plus2': { offset: '2024-03-05T08:07:08.09+02:00' },
  'pet.dog': { pet: Object.assign(new Dog(), { name: 'Rex', barks: 3 }) },
  'decMap.some': { decMap: { a: 1.5 } },
  'intMap.some': { intMap: { 1: 'a', 2: 'b' } },
  'nullInts.some': { nullInts: [1, null, 3] },
};
const LINES = [
  { sku: 'A,1', qty: 2 },
  { sku: 'B', qty: 0 },
];

function app() {
  const keep = (request: object) => void (bound = request);
  const lookUp = ({ key }: any) => ({ key, ...VALUES[key] });
  const greet = ({ name }: any) => `Hi "${name}"`;
  const add = ({ a, b }: any) => a + b;
  const errors = [{ errorCode: 'Dup', fieldName: 'Name', message: 'Pick another' }];
  const stack = services({
    plugins: [serviceStack({ dotnet: true, xmlNamespace: SHOP }), soap({ dialect: 'servicestack' })],
  })
    .add(operation('PutVals', Vals, '/vals'), keep)
    .add(operation('PutColls', Colls, '/colls'), keep)
    .add(operation('Search', Colls, '/search'), keep)
    .add(operation('ByGuid', ByGuid, '/byguid/{guid}'), keep)
    .add(operation('PutThing', Named, '/things'), keep)
    .add(operation('PutFile', File, '/upload'), keep)
    .add(NoRoute, keep)
    .add(Page, keep)
    .add(operation('GetVals', Vals, '/getvals', Vals), lookUp)
    .add(operation('GetColls', Colls, '/getcolls', Colls), lookUp)
    .add(operation('Partial', Named, '/partial', ThingResponse), () => ({ name: 'p' }))
    .add(operation('Thing', Named, undefined, ThingResponse), (thing) => ({ ...thing, verb: 'POST' }))
    .add(operation('GetWrapped', Named, '/wrapped', LinesResponse), () => ({ total: 9, results: LINES }))
    .add(operation('Maybe', Named, '/maybe', ThingResponse), () => null)
    .add(operation('Text', Named, '/text', String), greet)
    .add(operation('TextNoRoute', Named, undefined, String), greet)
    .add(operation('Fail', Named, '/fail', ThingResponse), () => {
      throw new HttpError(409, 'Taken', 'It is taken', { errors });
    });
  const asmx = services({ plugins: [soap({ dialect: 'asmx', path: '/Orders.asmx' })] });
  asmx.add(operation('Add', Sum, undefined, Number), add);
  const wcf = services({ plugins: [soap({ dialect: 'wcf', name: 'IOrders', path: '/Orders.svc' })] })
    .add(operation('Add', Sum, undefined, Number), add)
    .add(operation('GetOrder', Named, undefined, Order), () => ({ id: 7, customer: 'Ann', total: 19.9, tags: ['x'] }))
    .add(operation('ListSkus', Named, undefined, [String]), () => ['A1', 'B2']);
  return supertest(express().use(stack, asmx, wcf));
}

function messageIn(file: string) {
  const bytes = readFileSync(file);
  const end = bytes.indexOf('\r\n\r\n');
  const [first, ...lines] = bytes.subarray(0, end).toString().split('\r\n');
  const headers = Object.fromEntries(lines.map((line) => /^(.*?): (.*)$/.exec(line)!.slice(1)));
  return { words: first!.split(' '), headers, body: bytes.subarray(end + 4) };
}

/** What a .NET reader sees: names with their namespaces, in order. A nil member is as good as an absent one. */
async function meaningOf(xml: string) {
  const options = { xmlns: true, explicitChildren: true, preserveChildrenOrder: true, explicitRoot: false };
  const isNil = (node) => Object.values<any>(node.$ ?? {}).some(({ local }) => local === 'nil');
  const walk = (node) => ({
    name: `{${node.$ns.uri}}${node.$ns.local}`,
    text: node._?.replace(/(\.\d\d)0Z$/, '$1Z'),
    children: (node.$$ ?? []).filter((child) => !isNil(child) || child.$ns.local === 'int').map(walk),
  });
  return walk(await parseStringPromise(xml, options));
}

const GUID = '3f2504e0-4f89-41d3-9a0c-0305e82c3301';
const BOUND = {
  'csv-post': { id: 7, name: 'n' },
  'csv-post-nested': { key: 'lines.two', lines: LINES },
  'decimal-json': { money: '12345678901234567.89' },
  'flags-xml-in': { flags: 3, offset: null },
  'get-without-route': { id: 7, name: 'n' },
  'guid-json': { guid: GUID },
  'guid-jsv-list': { guids: [GUID] },
  'guid-path': { guid: GUID },
  'openapi-one-item-list': { tags: ['Doe, Jane'] },
  'upload-filename': { name: 'é', file: { name: 'März é.bin' } },
  'zero-omitted': { skip: 0, all: false },
};

describeShared('what real .NET clients sent', 'dotnet', (folder) => {
  const names = readdirSync(folder).flatMap((file) => /^(.*)\.sent\.http$/.exec(file)?.[1] ?? []);
  const client = app();

  test.each(names)('%s', async (name) => {
    const { words, headers, body } = messageIn(join(folder, `${name}.sent.http`));
    const call = client[words[0]!.toLowerCase()](words[1]).set(headers).responseType('blob');
    const response = await (body.length > 0 ? call.serialize((bytes) => bytes).send(body) : call);
    const text = Buffer.isBuffer(response.body) ? response.body.toString() : '';
    // NaN is not JSON.
    if (name === 'nan-json') return expect([response.status, text]).toEqual([400, expect.stringContaining('JSON')]);
    if (name in BOUND) {
      expect([response.status, text]).toEqual([204, '']);
      return expect(bound).toMatchObject(BOUND[name]);
    }
    const wanted = messageIn(join(folder, `${name}.wanted.http`));
    const type = wanted.headers['Content-Type']?.split(';')[0] ?? '';
    expect([response.status, response.res.statusMessage]).toEqual([+wanted.words[1]!, wanted.words.slice(2).join(' ')]);
    expect([response.type, response.headers['x-status']]).toEqual([type, wanted.headers['X-Status']]);
    if (type.includes('xml')) expect(await meaningOf(text)).toEqual(await meaningOf(wanted.body.toString()));
    else expect(text.trim()).toBe(wanted.body.toString().trim());
  });
});
