import { Type } from 'class-transformer';
import { IsArray, IsInt, IsOptional } from 'class-validator';
import fc from 'fast-check';
import { handle, Route, services, serviceStack } from 'express-dto-binder';
import { multipart, MULTIPART, post } from '../request/wire';
import { appWith, badFields } from '../support';
import { LARGE_INTEGERS, RUNS, SEED } from './mutations';

class Lists {
  @IsOptional() @IsArray() @IsInt({ each: true }) numbers?: number[];
  @IsOptional() @IsArray() @Type(() => BigInt) bigints?: bigint[];
}

@Route('/lenient')
class Rows {
  @IsArray() @Type(() => Lists) rows!: Lists[];
}

const echo = (dto) => dto;
const { client } = appWith((app) =>
  app.all('/', handle(Rows, echo)).use(services({ plugins: [serviceStack()] }).add(Rows, echo)),
);
const json = (key, items) => `{"${key}":[${items}]}`;

const WAYS: Record<string, (key: string, items: string[]) => Promise<any>> = {
  JSON: (key, items) => post(client, 'application/json', `{"rows":[${json(key, items)}]}`),
  'JSON under serviceStack()': (key, items) =>
    post(client, 'application/json', `{"rows":[${json(key, items)}]}`, '/lenient'),
  'JSON in a query': (key, items) => client.get(`/?rows=${encodeURIComponent(`[${json(key, items)}]`)}`),
  'JSON in a part': (key, items) =>
    post(client, MULTIPART, multipart({ name: 'rows', type: 'application/json', content: json(key, items) })),
  'JSON Lines': (key, items) => post(client, 'application/jsonl', json(key, items)),
  JSV: (key, items) => post(client, 'application/jsv', `{rows:[{${key}:[${items}]}]}`),
  CSV: (key, items) => post(client, 'text/csv', `${key}\n"[${items}]"`),
  XML: (key, items) =>
    post(client, 'application/xml', `<R><rows>${items.map((n) => `<${key}>${n}</${key}>`).join('')}</rows></R>`),
};

const lists = fc
  .tuple(
    fc.integer({ min: 100, max: 500 }),
    fc.array(fc.tuple(fc.noBias(fc.nat(9999)), fc.constantFrom(...LARGE_INTEGERS)), { minLength: 1, maxLength: 20 }),
  )
  .map(([length, large]) => {
    const items = Array.from({ length }, (_, index) => String(index));
    for (const [place, digits] of large) items[place % length] = digits;
    return items;
  });

test.each(Object.entries(WAYS))(
  'in %s, a large integer anywhere in a long list is an exact bigint, or a refused number',
  async (_, send) => {
    const property = fc.asyncProperty(lists, async (items) => {
      expect((await send('bigints', items)).body).toEqual({ rows: [{ bigints: items }] });
      const places = items.flatMap((item, index) => (LARGE_INTEGERS.includes(item) ? `rows[0].numbers[${index}]` : []));
      expect(badFields(await send('numbers', items))).toEqual(places);
    });
    await fc.assert(property, { seed: SEED, numRuns: Math.ceil(RUNS / 20) });
  },
  30_000 + RUNS * 5,
);
