import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Expose, Type } from 'class-transformer';
import {
  IsArray,
  IsBoolean,
  IsDate,
  IsEnum,
  IsInt,
  IsNumber,
  IsObject,
  IsOptional,
  IsString,
  IsUUID,
} from 'class-validator';
import { MessageBody, Xml } from 'express-dto-binder';
import { binderFor, describeShared } from '../../support';

enum Color {
  Red,
  Green,
}

class Scalars {
  @IsString() text!: string;
  @IsString() empty!: string;
  @IsOptional() @IsString() missing?: string | null;
  @IsInt() count!: number;
  @IsOptional() @IsInt() maybeCount?: number | null;
  @IsBoolean() active!: boolean;
  @IsNumber() ratio!: number;
  @IsNumber() price!: number;
  @IsEnum(Color) color!: Color;
  @IsString() aLower!: string;
}

class Item {
  @IsString() sku!: string;
  @IsInt() qty!: number;
}

class Lists {
  @IsArray() @Type(() => String) tags!: (string | null)[];
  @IsInt({ each: true }) nums!: number[];
  @IsOptional() @IsArray() @Type(() => Item) items!: (Item | null)[];
  @IsString({ each: true }) none!: string[];
  @IsOptional() @IsArray() @IsString({ each: true }) absent?: string[] | null;
  @IsArray({ each: true }) @Type(() => Number) grid!: number[][];
  @Type(() => Item) main!: Item;
}

class Maps {
  @Type(() => Item) bySku!: Map<string, Item>;
  @IsObject() @IsInt({ each: true }) @IsOptional() counts!: Map<string, number>;
  @IsObject() labels!: Record<string, string | null>;
}

class Times {
  @IsDate() utc!: Date;
  @IsDate() unspecified!: Date;
  @IsOptional() @IsDate() offset?: Date;
  @IsString() span!: string;
  @IsUUID() id!: string;
  @Expose() @Type(() => Buffer) blob!: Buffer;
}

class Ordered {
  @IsInt() zbase!: number;
  @IsString() alpha!: string;
  @IsString() beta!: string;
  @IsString() noOrder!: string;
  @IsString() notMember!: string;
}

class Order {
  @IsInt() zbase!: number;
  @IsString() alpha!: string;
  @Xml({ name: 'renamed' }) @IsString() beta!: string;
  @IsString() noOrder!: string;
}

class Items {
  @MessageBody() @IsArray() @Type(() => Item) items!: Item[];
}

class Strings {
  @MessageBody() @IsString({ each: true }) items!: string[];
}

class ResponseError {
  @IsString() errorCode!: string;
  @IsString() fieldName!: string;
  @IsString() message!: string;
  @IsObject() meta!: Record<string, string>;
}

class ResponseStatus {
  @IsString() errorCode!: string;
  @IsString() message!: string;
  @IsOptional() @IsString() stackTrace?: string;
  @IsArray() @Type(() => ResponseError) errors!: ResponseError[];
  @IsOptional() @IsObject() meta?: Record<string, string>;
}

class ErrorResponse {
  @Type(() => ResponseStatus) responseStatus!: ResponseStatus;
}

const scalars = {
  ...{ text: 'a<b & "é"', empty: '', count: 3, maybeCount: null, active: true },
  ...{ ratio: 0.25, price: 9.5, color: Color.Green, aLower: 'x' },
};
const item = { sku: 'A1', qty: 2 };
const lists = { tags: ['a', null, ''], nums: [1, 2], items: [item, null], none: [], grid: [[7]], main: item };
const times = {
  utc: new Date('2024-03-05T06:07:08.090Z'),
  unspecified: new Date('2024-03-05T00:00:00Z'),
  id: '0f8fad5b-d9cb-469f-a165-70867728950e',
  blob: Buffer.from([1, 2, 255]),
};
const ordered = { zbase: 1, alpha: 'a', beta: 'b', noOrder: 'n' };
const failure = { errorCode: 'NotEmpty', message: 'Name is needed' };

const CASES: Record<string, [new () => object, object]> = {
  '1-scalars.datacontract.xml': [Scalars, { ...scalars, missing: null }],
  '1-scalars.xmlserializer.xml': [Scalars, scalars],
  '2-lists.datacontract.xml': [Lists, { ...lists, absent: null }],
  '2-lists.xmlserializer.xml': [Lists, lists],
  '3-maps.datacontract.xml': [
    Maps,
    { bySku: new Map([['A1', item]]), counts: new Map([['c', 1]]), labels: { k: 'v', n: null } },
  ],
  '4-dates-bytes.datacontract.xml': [Times, { ...times, offset: new Date('2024-03-05T06:07:08Z'), span: 'P1DT2H3M4S' }],
  '4-dates-bytes.xmlserializer.xml': [Times, { ...times, span: '' }],
  '5-attributes.datacontract.xml': [Order, ordered],
  '5-attributes.xmlserializer.xml': [Ordered, { ...ordered, notMember: 'x' }],
  '6-root-list.datacontract.xml': [Items, { items: [item] }],
  '6-root-list.xmlserializer.xml': [Items, { items: [item] }],
  '7-root-strings.datacontract.xml': [Strings, { items: ['a', 'b'] }],
  '7-root-strings.xmlserializer.xml': [Strings, { items: ['a', 'b'] }],
  '8-error.datacontract.xml': [
    ErrorResponse,
    {
      responseStatus: {
        ...failure,
        stackTrace: null,
        meta: null,
        errors: [{ ...failure, fieldName: 'Name', meta: { k: 'v' } }],
      },
    },
  ],
};

describeShared("the documents of .NET's two serializers", 'servicestack/xml', (folder) => {
  test.each(readdirSync(folder))('%s binds with nothing left over', async (file) => {
    const [Dto, expected] = CASES[file];
    const { client, bound } = binderFor(Dto, { unknown: 'reject' });
    const response = await client
      .post('/')
      .type('xml')
      .accept('json')
      .send(readFileSync(join(folder, file), 'utf8'));
    expect(response.body).toEqual({});
    expect(bound.dto).toEqual(expected);
  });
});
