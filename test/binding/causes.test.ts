import { Type } from 'class-transformer';
import { IsInt, IsOptional, IsString } from 'class-validator';
import fc from 'fast-check';
import { parseSync } from 'express-dto-binder';
import { faultIn } from '../../src/formats/json/parse';
import { runs } from '../runs';
import { echoing } from '../support';

class Address {
  @IsString() city!: string;
  @IsOptional() @IsString() street?: string;
}

class SignUp {
  @IsString() name!: string;
  @IsInt() age!: number;
  @IsOptional() @Type(() => Address) address?: Address;
}

const client = echoing(SignUp);
const messagesOf = ({ body }) => body.responseStatus.errors.map(({ message }) => message);

test.each<[() => any, string]>([
  [() => client.get('/?name=&age=1'), 'name must be a string, but is blank'],
  [() => client.post('/').type('form').send('name=a&Age=+'), 'age must be an integer number, but is blank'],
  [() => client.post('/').field('name', 'a').field('age', ''), 'age must be an integer number, but is blank'],
  [() => client.get('/?name=a&age=1&address.city=&address.street=x'), 'city must be a string, but is blank'],
  [() => client.post('/').send({ name: 'a', age: '' }), 'age must be an integer number, but is blank'],
  [
    () => client.post('/').type('xml').accept('json').send('<a name="a"><age/></a>'),
    'age must be an integer number, but is blank',
  ],
  [() => client.get('/?age=1'), 'name must be a string'],
])('a blank value is called blank, and an absent one is not (%#)', async (send, message) => {
  expect(messagesOf(await send().expect(400))).toEqual([message]);
});

test("the app's own message for a blank value stays as it is", async () => {
  class Dto {
    @IsString({ message: 'Name?' }) name!: string;
  }
  expect(messagesOf(await echoing(Dto).get('/?name='))).toEqual(['Name?']);
});

test('an empty body is called empty', async () => {
  const summary = async (sending) => (await sending.expect(400)).body.responseStatus.message;
  expect(await summary(client.post('/').type('json'))).toBe('The body is empty: name must be a string, and 1 more');
  expect(await summary(client.put('/'))).toMatch(/^The body is empty/);
  for (const sending of [client.get('/'), client.post('/').send({}), client.post('/?name=a&age=x')])
    expect(await summary(sending)).not.toContain('empty');
});

test.each([
  ['{"name":ann}', 'Unexpected character at position 8'],
  ['{\n  "a": [1,],\n}', 'Unexpected character at position 12 (line 2, column 11)'],
  ['{"a":"\\x"}', 'Unexpected character at position 6'],
  ['{} x', 'Unexpected character at position 3'],
  ['{"a":[', 'Unexpected end at position 6'],
])('the fault in %j has a position', (json, place) => {
  expect(() => parseSync(SignUp, json, { format: 'json' })).toThrow(`The body is not valid JSON: ${place}`);
});

test('a fault is found in just the text that JSON.parse refuses', () => {
  const edits = fc.tuple(fc.json(), fc.nat(), fc.nat(2), fc.constantFrom('', ...',:"\\[]{}0-e. \n\t\0x'));
  fc.assert(
    fc.property(edits, ([json, at, cut, put]) => {
      const text = json.slice(0, at % json.length) + put + json.slice((at % json.length) + cut);
      const parses = () => JSON.parse(text);
      if (faultIn(text) < 0) expect(parses).not.toThrow();
      else expect(parses).toThrow();
    }),
    { seed: 4, numRuns: runs(500) },
  );
});
