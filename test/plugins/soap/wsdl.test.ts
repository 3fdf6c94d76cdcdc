import { connect } from 'node:net';
import { text } from 'node:stream/consumers';
import { Exclude, Type } from 'class-transformer';
import { Allow, IsArray, IsDefined, IsEmpty, IsInt, IsOptional, IsString } from 'class-validator';
import express from 'express';
import supertest from 'supertest';
import { parseStringPromise } from 'xml2js';
import { binding, From, RawSoapMessage, Returns, services, soap, Xml } from 'express-dto-binder';
import { withServer } from '../../support';
import { soapApp } from './messages';

class Ping {}

async function addressOf(xml: string) {
  const { 'wsdl:definitions': root } = await parseStringPromise(xml);
  return root['wsdl:service'][0]['wsdl:port'][0]['soap:address'][0].$.location;
}

describe('the address', () => {
  const PROXY = {
    'X-Forwarded-Host': 'shop.example:8443, inner',
    'X-Forwarded-Proto': 'https',
    'X-Forwarded-Prefix': '/api/',
  };
  const appAt = (options = {}) => express().use('/:tenant/v2', services({ plugins: [soap(options)] }));

  test.each([
    ['has the mount path', {}, false, {}, 'http://own:81/a&b/v2/soap12'],
    ["ignores a stranger's proxy headers", {}, false, PROXY, 'http://own:81/a&b/v2/soap12'],
    ['follows a trusted proxy', {}, true, PROXY, 'https://shop.example:8443/api/a&b/v2/soap12'],
    ['is escaped', {}, true, { Host: '"><x a="' }, 'http://"><x a="/a&b/v2/soap12'],
    ['can be set', { baseUrl: 'https://fixed.example/x/' }, true, PROXY, 'https://fixed.example/x/soap12'],
  ])('%s', async (_, options, trusts, headers, address) => {
    const client = supertest(appAt(options).set('trust proxy', trusts));
    const response = await client.get('/a&b/v2/soap12?wsdl').set({ Host: 'own:81', ...headers });
    expect(response.type).toBe('text/xml');
    expect(await addressOf(response.text)).toBe(address);
  });

  test("is the server's own for a request with no Host", () =>
    withServer(appAt(), async (url) => {
      const socket = connect(Number(new URL(url).port), '127.0.0.1');
      socket.write('GET /a/v2/soap11 HTTP/1.0\r\n\r\n');
      expect(await text(socket)).toContain(`location="${url}/a/v2/soap11"`);
    }));
});

/** The schema in one line, with no prefixes. */
async function schemaOf(add, options = {}) {
  const { text } = await soapApp(add, options).client.get('/soap11?WSDL').expect(200);
  return text
    .replace(/\n\s*|xs:|tns:/g, '')
    .replaceAll(' minOccurs="0"', ' ?')
    .replaceAll(' nillable="true"', '');
}

describe('the schema', () => {
  class Line {
    @IsInt() quantity!: number;
  }
  class Order {
    @IsString() customerName!: string;
    @IsOptional() @IsString() note?: string;
    @IsInt() page: number = 1;
    @IsEmpty() nothing?: unknown;
    @From('header') @IsString() tenant!: string;
    @IsArray() @Type(() => Line) lines!: Line[];
  }

  test('requires what must be sent, and names list items after their class', async () => {
    const schema = await schemaOf((api) => api.add(Order, () => undefined));
    expect(schema).toContain(
      '<complexType name="Order"><sequence><element name="customerName" type="string"/>' +
        '<element name="note" type="string" ?/><element name="page" type="long" ?/>' +
        '<element name="nothing" type="anyType" ?/><element name="lines" type="ArrayOfLine"/></sequence>',
    );
    expect(schema).toContain('"ArrayOfLine"><sequence><element name="Line" type="Line" ? maxOccurs="unbounded"/>');
  });

  test("follows the app's options", async () => {
    const before = (app) => app.use(binding({ naming: 'snake_case', skipMissingProperties: true }));
    expect(await schemaOf((api) => api.add(Order, () => undefined), { before })).toContain(
      '"customer_name" type="string" ?',
    );
  });

  test('has one type for a class that goes both ways, and two if it looks different', async () => {
    class Account {
      @Exclude({ toPlainOnly: true }) @IsString() password!: string;
      @Type(() => Line) line!: Line;
    }
    Returns(Account)(Account);
    const schema = await schemaOf((api) => api.add(Account, (account) => account));
    expect(schema).toContain(
      '<element name="Account" type="Account2"/><element name="AccountResponse" type="Account"/>',
    );
    expect(schema).not.toContain('Line2');
    expect(schema.match(/password/g)).toHaveLength(1);
  });

  test('keeps apart operations whose names clash with a response', async () => {
    class PingResponse {}
    const schema = await schemaOf((api) => api.add(Ping, () => 1).add(PingResponse, () => 1));
    expect(schema).toContain('<element name="PingResponse" type="PingResponse"/>');
    expect(schema).toContain('<element name="PingResponse_" type="anyTypeResult"/>');
  });

  test('describes variants with no common base, mixed content, converters and a raw message', async () => {
    class Money {}
    class Word {
      @Xml({ name: 'Sort' }) @Allow() kind?: string;
      @Xml({ as: 'text' }) @IsString() text!: string;
      @Xml({ as: 'attribute' }) @Allow() hint?: unknown;
      @Xml({ as: 'attribute' }) @Type(() => Money) @IsString() cost!: Money;
    }
    const subTypes = [Word, Line].map((value) => ({ name: value.name, value }));
    class Write {
      @Type(() => Object, { discriminator: { property: 'kind', subTypes } }) part!: unknown;
    }
    class Forward {
      @RawSoapMessage() message: unknown;
    }
    const converters = [{ type: Money, parse: () => new Money(), format: String }];
    const schema = await schemaOf((api) => api.add(Write, () => 1).add(Forward, () => 1), { converters });
    expect(schema).toContain(
      '<complexType name="WordOrLine" abstract="true" mixed="true"><sequence><element name="Sort"',
    );
    expect(schema).toContain(
      '<complexType name="Word" mixed="true"><complexContent><extension base="WordOrLine"><sequence/>' +
        '<attribute name="hint" type="string"/><attribute name="cost" type="string" use="required"/>',
    );
    expect(schema).toContain('<element name="Forward" type="anyType"/>');
  });
});

describe.each([undefined, 'wcf', 'asmx'] as const)('required elements in the dialect %s', (dialect) => {
  class Line {
    @IsInt() Count!: number;
  }
  @Returns(Line)
  class Order {
    @IsInt() id!: number;
    @IsDefined() @IsInt() version!: number;
    @Type(() => Line) line!: Line;
  }

  test.each([
    [{}, 'id version line'],
    [{ skipNullProperties: true }, 'id version line'],
    [{ skipUndefinedProperties: true }, 'version'],
    [{ skipMissingProperties: true }, 'version'],
  ])('under %j are those that binding insists on: %s', async (options, names) => {
    const schema = await schemaOf((api) => api.add(Order, () => undefined), { ...options, soap: { dialect } });
    const required = (pattern: string) => schema.match(new RegExp(`(?<=name=")(${pattern})(?=" type="\\w+"/>)`, 'g'));
    expect(required('id|version|line')!.join(' ')).toBe(names);
    expect(required('Count') !== null).toBe(dialect === 'asmx' && names !== 'version');
  });
});
