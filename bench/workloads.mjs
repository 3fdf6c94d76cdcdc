// The requests that the HTTP benchmark sends, and what each contestant must answer.
import assert from 'node:assert/strict';
import { z } from 'zod';
import { decorated, library, Line, orderOf, transformer, validator } from './order.mjs';

const { IsBoolean, IsIn, IsInt, IsString, Max, Min } = validator;

export const Search = decorated(class Search {}, {
  shop: [IsInt(), transformer.Type(() => Number)],
  text: [IsString()],
  page: [IsInt(), Min(1)],
  size: [IsInt(), Max(100)],
  sort: [IsIn(['name', 'price'])],
  gifts: [IsBoolean()],
});

export const zodSearch = z.object({
  shop: z.coerce.number().int(),
  text: z.string(),
  page: z.coerce.number().int().min(1),
  size: z.coerce.number().int().max(100),
  sort: z.enum(['name', 'price']),
  gifts: z.stringbool(),
});

export class ListLines {}
library.Returns([Line])(ListLines);

export const ROWS = orderOf(100).lines;

function echo(count) {
  return {
    title: `Echoing an order of ${count} line(s)`,
    path: '/orders',
    body: orderOf(count),
    status: 200,
    check: (answer) => assert.deepEqual(answer, orderOf(count)),
    base: 'unvalidated',
    least: count === 1 ? 1.1 : 1,
  };
}

const againstZod = { base: 'zod', only: ['binder'], least: 1, status: 200 };
const good = orderOf(1);

export const WORKLOADS = {
  small: echo(1),
  large: echo(100),
  query: {
    ...againstZod,
    least: 1.1,
    title: 'A GET with a route value and five query values',
    path: '/shops/7/items?text=red+kettle&page=2&size=50&sort=price&gifts=true',
    check: (answer) =>
      assert.deepEqual(answer, { shop: 7, text: 'red kettle', page: 2, size: 50, sort: 'price', gifts: true }),
  },
  rows: {
    ...againstZod,
    title: 'A GET that answers 100 rows, cut down to their class',
    path: '/lines',
    check: (answer) => assert.deepEqual(answer, ROWS),
  },
  bad: {
    ...againstZod,
    title: 'A POST with three bad fields',
    path: '/orders',
    body: { ...good, email: 'nobody', ship: { ...good.ship, zip: '1' }, lines: [{ ...good.lines[0], qty: 0 }] },
    status: 400,
    check: (answer) => assert.equal((answer.responseStatus?.errors ?? answer).length, 3),
  },
};
