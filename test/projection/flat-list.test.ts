import { Exclude, Expose, Transform, Type } from 'class-transformer';
import { IsInt, IsOptional, IsString } from 'class-validator';
import { handle, Returns, serialize } from 'express-dto-binder';
import { appWith, hasFastPaths } from '../support';

class Row {
  @IsInt() id!: number;
  @IsOptional() @Expose() @IsString() name?: string;
  @IsOptional() @Type(() => Number) price?: number;
  @Exclude() secret?: string;
}
class Wider extends Row {
  @Exclude() override name?: string = undefined;
}
class Masked {
  @Transform(() => '***') @IsString() pin = '1234';
}
class Renamed {
  @Expose({ name: 'b' }) @IsInt() a = 1;
}

const row = (values: object, Class = Row) => Object.assign(new Class(), values);

describe.each([{}, { omitNulls: true }, { type: [Row] }, { type: [Row], exact: true }])('under %j', (options: any) => {
  test.each<[string, unknown[]]>([
    ['instances', [row({ id: 1, name: 'a "b"', price: NaN }), row({ id: 2 })]],
    ['plain objects', [{ id: 1, name: 'a' }, { id: 2 }, {}]],
    ['keys in another order', [{ name: 'a', id: 1 }]],
    ['an undeclared key in a later row', [{ id: 1 }, { id: 2, extra: true }]],
    ['an excluded key in a later row', [{ id: 1 }, { id: 2, secret: 's' }]],
    ['a subclass that hides more', [row({ id: 1 }), row({ id: 2, name: 'n' }, Wider)]],
    ['null, a date and a bigint', [{ id: 1, name: null }, { id: new Date(0) }, { id: 1n }]],
    ['a value that @Type converts', [{ id: 1, price: '2.50' }]],
    ['a toJSON', [Object.defineProperty({ id: 1 }, 'toJSON', { value: () => ({ id: 2, extra: 3 }) })]],
    ["a list's own toJSON", Object.assign([{ id: 1 }], { toJSON: () => 'other' })],
    ['an exposed value that is not enumerable', [Object.defineProperty({ id: 1 }, 'name', { value: 'n' })]],
    [
      'a value that is not enumerable',
      [Object.defineProperty(row({ id: 1 }), 'price', { value: 2, enumerable: false })],
    ],
    ['instances among plain objects', [{ id: 1 }, row({ id: 2, name: 'b' }), { id: 3, price: 1 }]],
    ['a hole and a null', [{ id: 1 }, undefined, null]],
    ['a transform', [new Masked()]],
    ['a wire name', [new Renamed()]],
  ])('a list of %s is written as its projection is', (_, list) => {
    const wanted = JSON.stringify(serialize(list, { ...options, engine: 'reference' }));
    expect(serialize(list, { ...options, format: 'json' })).toBe(wanted);
  });
});

test('the list that was given stays as it is', () => {
  const first = row({ id: 1 });
  const list = Object.freeze([first]);
  expect(serialize(list, { format: 'json' })).toBe('[{"id":1}]');
  expect(list[0]).toBe(first);
});

test('a list that needs no change goes to JSON.stringify itself, unless a replacer could see it', async () => {
  @Returns([Row])
  class List {}
  const rows = [{ id: 1, name: 'a' }];
  const stringify = jest.spyOn(JSON, 'stringify');
  const isShared = async (replacer?) => {
    stringify.mockClear();
    const route = handle(List, () => rows);
    await appWith((app) => app.set('json replacer', replacer).get('/', route))
      .client.get('/')
      .expect(200, rows);
    return stringify.mock.calls.some(([value]) => value === rows);
  };
  expect([await isShared(), await isShared((_, value) => value)]).toEqual([hasFastPaths, false]);
  stringify.mockRestore();
});
