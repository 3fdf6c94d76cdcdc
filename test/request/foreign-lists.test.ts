// Lists in XML and headers that could pass for something else.
import { Type } from 'class-transformer';
import { IsArray, IsInt, IsOptional, IsString } from 'class-validator';
import { From, MessageBody, parseSync } from 'express-dto-binder';

describe('an XML list', () => {
  class Order {
    @IsOptional() @IsInt() id?: number;
  }
  class Bare {
    @MessageBody() @IsArray() @Type(() => Order) orders!: Order[];
  }
  class Wrapped {
    @IsArray() @Type(() => Order) orders!: Order[];
  }
  const read = (xml: string, Dto: typeof Bare = Bare) => parseSync(Dto, xml, { format: 'xml' }).orders;

  test.each(['<invoice><no>1</no></invoice>', '<invoice no="1"/>'])('of %s is no list of empty orders', (item) =>
    expect(() => read(`<invoices>${item}</invoices>`)).toThrow(/no list of <Order>/),
  );

  test('may have other names if its items are ours, or empty', () => {
    expect(read('<rows><row><id>1</id></row><row><no>2</no></row></rows>')).toEqual([{ id: 1 }, {}]);
    expect(read('<rows><row/></rows>')).toEqual([{}]);
  });

  test('that is the whole document names @MessageBody()', () =>
    expect(() => read('<orders><order id="1"/></orders>', Wrapped)).toThrow(/needs @MessageBody\(\)/));
});

test.each([
  ['"a, b", c', ['a, b', 'c']],
  ['"a:b" ,c', ['a:b', 'c']],
  ['" a, b",c', [' a, b', 'c']],
  ['"a""b",c', ['a"b', 'c']],
])('the header %s has no space from between its items', (text, tags) => {
  class Tagged {
    @From('header', 'X-Tags') @IsArray() @IsString({ each: true }) tags!: string[];
  }
  expect(parseSync(Tagged, {}, { request: { headers: { 'x-tags': text } } }).tags).toEqual(tags);
});
