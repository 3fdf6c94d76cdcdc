import { Exclude, Type } from 'class-transformer';
import { IsArray, IsDate, IsEnum, IsInt, IsOptional, IsString } from 'class-validator';
import { HttpResult, Returns, Xml } from 'express-dto-binder';
import { AWKWARD, createShop } from '../../zeep/shop';
import { faultOf, soapApp, written } from './messages';

class User {
  @IsInt() id!: number;
  @IsOptional() @IsString() firstName?: string;
  @IsOptional() @IsDate() born?: Date;
  @IsOptional() @IsEnum({ Low: 1, High: 2 }) level?: number;
  @IsOptional() @IsArray() @Type(() => User) friends?: User[];
  @Exclude() password?: string;
}

async function answer(returns: any, value: unknown, options = {}) {
  class Get {}
  if (returns) Returns(returns)(Get);
  const { call, logged } = soapApp((api) => api.add(Get, () => value), options);
  return Object.assign(await call('<Get/>'), { logged });
}

test.each([
  [
    'an object, in declared order',
    User,
    { firstName: '<', id: 1, password: 'x' },
    '<id>1</id><firstName>&lt;</firstName>',
  ],
  ['null as nil', User, { firstName: null }, '<firstName xsi:nil="true"/>'],
  ['a date that is text', User, { born: '2025-01-31' }, '<born>2025-01-31T00:00:00.000Z</born>'],
  ['a list, its items named after their class', [User], [{ id: 1 }], '<result><User><id>1</id></User></result>'],
  ['a scalar', Number, Infinity, '<result>INF</result>'],
  ['bytes', Buffer, Buffer.from('hi'), '<result>aGk=</result>'],
  ['a 201', String, new HttpResult('made', { status: 201 }), '<result>made</result>'],
  [
    'free-form data',
    undefined,
    { a: [1] },
    '<t:result xmlns="" xmlns:t="http://tempuri.org/"><a><int>1</int></a></t:result>',
  ],
])('a response holds %s', async (_, returns, value, inside) => {
  const response = await answer(returns, value);
  expect([response.status, written(response)]).toEqual([200, `<GetResponse>${inside}</GetResponse>`]);
});

test.each([
  [undefined, undefined, '<GetResponse/>'],
  [undefined, new HttpResult(undefined, { status: 204 }), '<GetResponse/>'],
  [User, undefined, '<GetResponse xsi:nil="true"/>'],
])('no result is still an envelope and a 200 (%#)', async (returns, value, element) => {
  const response = await answer(returns, value);
  expect([response.status, written(response)]).toEqual([200, element]);
});

test.each([
  ['a redirect', HttpResult.redirect('/elsewhere', 307), 307, ''],
  ['text with a type of its own', new HttpResult('<own/>', { headers: { 'Content-Type': 'text/xml' } }), 200, '<own/>'],
])('%s is sent as it is', async (_, value, status, text) => {
  expect(await answer(undefined, value)).toMatchObject({ status, text });
});

test('`naming` and `omitNulls` hold', async () => {
  const response = await answer(User, { firstName: 'Jo', born: null }, { naming: 'snake_case', omitNulls: true });
  expect(written(response)).toBe('<GetResponse><first_name>Jo</first_name></GetResponse>');
});

test.each([
  [{ id: 1.5 }, '"id" that is no long'],
  [{ id: 2 ** 63 }, '"id" that is no long'],
  [{ firstName: {} }, '"firstName" that is no string'],
  [{ born: 'soon' }, '"born" that is no dateTime'],
  [{ level: 3 }, '"level" that is no Level'],
  [{ friends: 'none' }, '"friends" that is no ArrayOfUser'],
  [{ friends: [[]] }, '"User" that is no User'],
])('%j breaks the schema, so it is logged and not sent', async (value, message) => {
  const response = await answer(User, value);
  expect(await faultOf(response)).toMatchObject({ status: 500, code: 's:Receiver' });
  expect(response.logged).toMatchObject([{ message: expect.stringContaining(message) }]);
});

test('attributes, text and order follow @Xml', async () => {
  class Note {
    @Xml({ order: 2 }) @IsInt() last!: number;
    @Xml({ as: 'attribute', name: 'By' }) @IsString() author!: string;
    @Xml({ as: 'text' }) @IsString() text!: string;
    @Xml({ itemName: 'tag' }) @IsArray() @IsString({ each: true }) tags!: string[];
  }
  const response = await answer(Note, { last: 1, author: '"', text: '<', tags: ['a'] });
  expect(written(response)).toBe('<GetResponse By="&quot;">&lt;<tags><tag>a</tag></tags><last>1</last></GetResponse>');
});

// test/zeep checks these against the XSD.
test.each([
  [0, '<pet xsi:type="Cat" xsi:nil="true"/>'],
  [3, '<text>]]&gt;&lt;a&gt;&amp;\uFFFD\uFFFD</text><tree><label>in reverse</label><branches/></tree></Awk'],
  [4, '<KeyValueOfstringlong><Key>&lt;</Key><Value xsi:nil="true"/></KeyValueOfstringlong>'],
  [5, '<Pet xsi:type="Dog"><kind>dog</kind></Pet></pets><price currency="&quot;&lt;" xsi:nil="true"/><code>1</code>'],
  [5, '<day>31.01.2025</day>'],
  [6, '<was>5</was></t:n>'],
  [AWKWARD.length - 1, '<item>1970-01-01T00:00:00.000Z</item><ArrayOfInt><int>1</int></ArrayOfInt><item/>'],
])('awkward result %d has %s', async (index, part) => {
  const { call } = soapApp(() => undefined, { before: (app) => app.use(createShop()) });
  expect(written(await call(`<Awkward><index>${index}</index></Awkward>`))).toContain(part);
});
