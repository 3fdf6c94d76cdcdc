import { Type } from 'class-transformer';
import { IsArray, IsBoolean, IsEmail, IsInt, IsNumber, IsObject, IsOptional, IsString } from 'class-validator';
import { MessageBody, parseSync, Upload, type UploadedFile } from 'express-dto-binder';

class Options {
  @IsOptional() @IsString() colour?: string;
}

class Item {
  @IsOptional() @IsString() name?: string;
  @IsOptional() @IsNumber() price?: number;
  @IsOptional() @IsBoolean() gift?: boolean;
  @IsOptional() @IsArray() @IsInt({ each: true }) ids?: number[];
  @IsOptional() @IsObject() meta?: object;
  @IsOptional() @Type(() => Options) options?: Options;
  @IsOptional() @IsArray() @Type(() => Options) variants?: Options[];
  @IsOptional() @Upload() photo?: UploadedFile;
}

test.each([
  ['json', '{"meta":[]}', "coerce option takes PHP's []"],
  ['json', '{"options":[]}', "coerce option takes PHP's []"],
  ['json', '[]', "coerce option takes PHP's []"],
  ['json', '[{}]', '@MessageBody()'],
  ['json', '"x"', '@MessageBody()'],
  ['json', '{"ids":"1,2"}', 'coerce'],
  ['json', '{"price":""}', 'coerce'],
  ['json', '{"name":true}', '@Type(() => String)'],
  ['json', '{"gift":1}', '@Type(() => Boolean)'],
  ['json', '{"price":12345678901234567891}', '@Type(() => BigInt)'],
  ['json', '{"name":[],"price":"1"}', 'in a string (price)'],
  ['json', '{"ids":[1,]}', 'the last comma'],
  ['json', 'name=a', 'Content-Type'],
  ['json', '{}\n{}', 'application/jsonl'],
  ['json', '{ // a\n}', 'comments'],
  ['json', '{"price":NaN}', 'true, false and null'],
  ['json', "{'name':1}", 'double quotes'],
  ['json', '{"name":"C:\\dir"}', 'a backslash as \\\\'],
  ['form', 'price=1,5', '1234.5'],
  ['form', 'price=12345678901234567891', '@Type(() => BigInt)'],
  ['form', 'price=1&price=2', 'declare a list'],
  ['form', 'gift=checked', 'true or false'],
  ['form', 'photo=a.png', 'enctype'],
])('the refusal of the %s %s names its remedy', (format, text, remedy) => {
  expect(() => parseSync(Item, text, { format })).toThrow(remedy);
});

test("blank: 'keep' is named only where it would help", () => {
  class Contact {
    @IsEmail() email!: string;
    @IsString() name!: string;
  }
  const read = (text: string) => () => parseSync(Contact, text, { format: 'form' });
  expect(read('email=&name=')).toThrow("blank: 'keep' takes a blank as an empty string (name)");
  expect(read('email=&name=a')).toThrow(/but is blank$/);
});

test.each(['compiled', 'reference'] as const)("coerce takes PHP's [] for an empty object (%s)", (engine) => {
  class Settings {
    @MessageBody() @IsObject() all!: object;
  }
  const options = { coerce: true, engine };
  const item = parseSync(Item, { meta: [], options: [], variants: [[]], ids: [] }, options);
  expect(item).toEqual({ ids: [], meta: {}, options: {}, variants: [{}] });
  expect(item.options).toBeInstanceOf(Options);
  expect([parseSync(Item, [], options), parseSync(Settings, [], options)]).toEqual([{}, { all: {} }]);
  expect(() => parseSync(Item, { meta: [1] }, options)).toThrow('must be an object');
});
