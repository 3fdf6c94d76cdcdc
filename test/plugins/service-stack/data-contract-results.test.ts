import { IsDate, IsInt, IsOptional, IsString } from 'class-validator';
import express from 'express';
import supertest from 'supertest';
import { Returns, services, serviceStack, soap, Xml } from 'express-dto-binder';
import { dto } from '../../services/support';

const SERIALIZATION = 'http://schemas.microsoft.com/2003/10/Serialization/';
const ARRAYS = `${SERIALIZATION}Arrays`;

function serving(plugin, returns: ClassDecorator | undefined, value: unknown) {
  const Op = dto('Op');
  returns?.(Op);
  const api = services({ plugins: [plugin] });
  api.add(Op, () => value);
  return supertest(express().use(api));
}

const call = (app, path: string, namespace: string) =>
  app
    .post(path)
    .type('text/xml')
    .send(
      `<Envelope xmlns="http://schemas.xmlsoap.org/soap/envelope/"><Body><Op xmlns="${namespace}"/></Body></Envelope>`,
    );

const entry = (type: string, value: string) =>
  `<KeyValueOfstring${type}><Key>a</Key><Value>${value}</Value></KeyValueOfstring${type}>`;

it.each([
  [undefined, new Map([['a', 'b']]), 'ArrayOfKeyValueOfstringstring', ARRAYS, entry('string', 'b')],
  [Returns(Map), new Map([['a', 1]]), 'ArrayOfKeyValueOfstringint', ARRAYS, entry('int', '1')],
  [undefined, new Map(), 'ArrayOfKeyValueOfstringstring', ARRAYS, ''],
  [Returns(Map, { itemName: 'decimal' }), { a: 1 }, 'ArrayOfKeyValueOfstringdecimal', ARRAYS, entry('decimal', '1')],
  [Returns(Number, { itemName: 'int' }), 5, 'int', SERIALIZATION, '5'],
  [Returns(String, { itemName: 'decimal' }), '1.50', 'decimal', SERIALIZATION, '1.50'],
  [Returns(String, { itemName: 'State' }), 'Open', 'State', 'http://schemas.servicestack.net/types', 'Open'],
])('a result has the root that DataContractSerializer reads: %#', async (returns, value, root, namespace, inside) => {
  const start = `<${root} xmlns:i="http://www.w3.org/2001/XMLSchema-instance" xmlns="${namespace}"`;
  const element = inside ? `${start}>${inside}</${root}>` : `${start} />`;
  expect((await serving(serviceStack(), returns, value).post('/xml/reply/Op')).text).toContain(element);
  const viaSoap = serving(soap({ dialect: 'servicestack' }), returns, value);
  expect((await call(viaSoap, '/soap11', 'http://schemas.servicestack.net/types')).text).toContain(element);
});

it('a class with a schema keeps its layout under serviceStack()', async () => {
  @Xml({ schema: 'qualified', namespace: 'urn:a', name: 'stock' })
  class Stock {
    @Xml({ as: 'attribute' }) @IsInt() count!: number;
  }
  const { text } = await serving(serviceStack(), Returns(Stock), { count: 1 }).post('/xml/reply/Op');
  expect(text).toContain('<stock xmlns="urn:a" count="1"/>');
});

it('asmx writes nil for a nullable value, and leaves out any other null', async () => {
  class Line {
    @IsOptional() @IsInt() qty?: number;
    @IsOptional() @IsDate() @Xml({ as: 'attribute' }) due?: Date;
    @IsOptional() @IsString() note?: string;
    @IsInt() id!: number;
  }
  const app = serving(soap({ dialect: 'asmx' }), Returns(Line), { qty: null, due: null, note: null, id: null });
  expect((await call(app, '/soap11', 'http://tempuri.org/')).text).toContain(
    '<OpResult><Qty xsi:nil="true"/></OpResult>',
  );
});
