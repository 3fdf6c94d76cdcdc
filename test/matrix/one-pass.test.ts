// A converter keeps the class of the other tests out of the one pass. This one has all the cells that the pass takes.
import { inspect } from 'node:util';
import { ValidateBy } from 'class-validator';
import { explain, MessageItems, parse, serialize, serviceStack } from 'express-dto-binder';
import { createClient } from 'express-dto-binder/client';
import { Pass } from '../../src/binding/fused/pass';
import { hasFastPaths } from '../support';
import { CELLS, classOf, differences, valuesOf, type Cell, type Gap } from './cells';
import * as gaps from './gaps';
import { OPTIONS, Service } from './service';

/** `JSON.parse` may have rounded such a number, so the pass gives up on it. */
const isHuge = (cell: Cell) => inspect(valuesOf([cell]), { depth: null }).includes('1e+21');
const cells = CELLS.filter(
  (cell) => cell.scalar !== 'converted' && cell.container !== 'undeclaredDepth' && !isHuge(cell),
);
const handOver = jest.spyOn(Pass.prototype, 'handOver');

(hasFastPaths ? describe : describe.skip).each(['one-pass', 'two-pass'])('%s', (path) => {
  const Row = classOf(cells);
  if (path === 'two-pass')
    ValidateBy({ name: 'own', validator: { validate: () => true } })(Row.prototype, 'String_plain');
  const service = new Service(Row);
  const stack = new Service(Row, { plugins: [serviceStack()] });

  /** `starts` is how often the general path may start, as it does once for the class around a stream. */
  async function check(own: Gap[], trip: (row: object) => Promise<object[]>, starts = 0) {
    const row = Object.assign(new Row(), valuesOf(cells, own));
    handOver.mockClear();
    const rows = await trip(row);
    expect([rows.length > 0, rows.flatMap((read) => differences(read, row))]).toEqual([true, []]);
    expect(handOver).toHaveBeenCalledTimes(starts);
  }
  const resend = (to: Service, from: string, path: string, type: string) => (row: object) =>
    to.rowsOf(row, async () => to.call(path, { 'Content-Type': type }, await to.call(from, { Accept: type })));

  test('is the path of the class', () => expect(explain(Row, OPTIONS, 'classes')).toMatchObject([{ path }]));

  describe.each<[format: string, type: string, gaps: Gap[]]>([
    ['json', 'application/json', []],
    ['jsv', 'application/jsv', [gaps.NO_NULL]],
    ['xml', 'application/xml', []],
    ['csv', 'text/csv', [gaps.NO_NULL, gaps.BLANK_IS_ABSENT]],
    ['jsonl', 'application/jsonl', []],
    ['msgpack', 'application/msgpack', []],
  ])('%s', (format, type, own) => {
    test('binds a list at a route', () => check(own, resend(service, '/samples', '/rows', type)));
    if (format !== 'xml')
      test('binds a batch', () => check([...own, gaps.NO_NULL], resend(stack, '/samples', '/api/Row[]', type)));

    test('binds streamed rows', async () => {
      class Import {
        @MessageItems(() => Row) rows!: AsyncIterable<object>;
      }
      const options = { ...OPTIONS, format };
      async function trip(row: object) {
        const read: object[] = [];
        for await (const one of (await parse(Import, serialize([row], options), options)).rows) read.push(one);
        return read;
      }
      await check(own, trip, 1);
    });
  });

  test('binds a query and a form', () =>
    check([gaps.NO_NULL, gaps.BLANK_FIELD], (row) =>
      service.rowsOf(row, async () => {
        const form = createClient({ baseUrl: service.url }).urlOf(row).split('?')[1];
        await service.call(`/row?${form}`);
        await service.call('/row', { 'Content-Type': 'application/x-www-form-urlencoded' }, form);
      }),
    ));
});
