import { createReadStream } from 'node:fs';
import { Readable } from 'node:stream';
import { IsInt, IsString, Min } from 'class-validator';
import { HttpError, HttpResult, MessageBody, RequestStream, Returns, services, serviceStack } from 'express-dto-binder';
import { closed } from '../response/serving';
import { badFields } from '../support';
import { mount } from './support';

const COMPLETED = 'X-AutoBatch-Completed';

class Step {
  @IsInt() @Min(1) n!: number;
}

function batchOf(handler, options = {}, type: any = Step) {
  const client = mount(services({ plugins: [serviceStack()] }).add(type, handler, options));
  return (items: unknown, path = `/api/${type.name}[]`) => client.post(path).send(items as object);
}

const steps = (...ns: unknown[]) => ns.map((n) => ({ n }));

test('requests run one after another, and the answer lists their results', async () => {
  const log: string[] = [];
  const send = batchOf(async ({ n }, { req }) => {
    log.push(`start ${req.dto.n}`);
    await new Promise(setImmediate);
    log.push(`end ${n}`);
    return { n: n * 2 };
  });
  await send(steps(1, 2)).expect(200, steps(2, 4)).expect(COMPLETED, '2');
  expect(log).toEqual(['start 1', 'end 1', 'start 2', 'end 2']);
  await send([], '/json/reply/step%5b%5D').expect(200, []).expect(COMPLETED, '0');
});

test('nothing runs unless all are valid, and each bad field has its index', async () => {
  const handler = jest.fn();
  const response = await batchOf(handler)(steps(1, 0, 'x')).expect(400);
  expect(badFields(response)).toEqual(['[1].n', '[2].n']);
  expect(response.get(COMPLETED)).toBeUndefined();
  expect(badFields(await batchOf(handler, { limits: { errors: 2 } })(steps(0, 0, 0)))).toHaveLength(2);
  expect(handler).not.toHaveBeenCalled();
});

test('a filter that refuses the last request keeps the first from running', async () => {
  const handler = jest.fn();
  const afterValidate = ({ n }) => (n === 2 ? new HttpResult(undefined, { status: 403 }) : undefined);
  await batchOf(handler, { filters: [{ afterValidate }] })(steps(1, 2)).expect(403);
  expect(handler).not.toHaveBeenCalled();
});

test.each([
  [{ n: 1 }, 400, 'must be a list of Step'],
  [undefined, 400, 'must be a list of Step'],
  [[{ n: 1 }, null], 400, 'Item 1 of the batch must be an object'],
  [steps(1, 2, 3), 413, 'limits.batch'],
])('the batch %j is a %i', async (items, status, message) => {
  const { body } = await batchOf(jest.fn(), { limits: { batch: 2 } })(items).expect(status);
  expect(body.responseStatus.message).toContain(message);
});

test.each([
  ['throws', () => Promise.reject(new HttpError(409, 'Taken', 'Taken'))],
  ['returns an error status', () => new HttpResult({ why: 'taken' }, { status: 409 })],
  ['sets an error status', (res) => (res.status(409), { why: 'taken' })],
  ['answers by itself', (res) => res.status(409).end()],
])('a handler that %s ends the batch, and the header counts those before it', async (_, fail) => {
  const handler = jest.fn(({ n }, { res }) => (n === 2 ? fail(res) : { n }));
  await batchOf(handler)(steps(1, 2, 3))
    .expect(409)
    .expect(COMPLETED, '1');
  expect(handler).toHaveBeenCalledTimes(2);
});

test('a batch stops when its client has gone', async () => {
  const handler = jest.fn((_, { res }) => void res.destroy());
  await expect(batchOf(handler)(steps(1, 2))).rejects.toThrow('socket hang up');
  expect(handler).toHaveBeenCalledTimes(1);
});

test.each([
  ['nothing', (res) => void res.status(204), null],
  ['an HttpResult', () => new HttpResult({ n: 1 }, { status: 201 }), { n: 1 }],
  ['a stream of objects', () => Readable.from(steps(1, 2)), steps(1, 2)],
])('a result of %s is one item of a 200', async (_, result, item) => {
  await batchOf((_dto, { res }) => result(res))(steps(1)).expect(200, [item]);
});

test.each([
  ['too many items', () => Readable.from(steps(1, 2, 3))],
  ['a stream of bytes', () => Readable.from([Buffer.from('x')], { objectMode: false })],
  ['a Blob', () => new Blob(['x'])],
])('a result of %s is a 406', async (_, result) => {
  await batchOf(result, { limits: { items: 2 } })(steps(1)).expect(406);
});

test('@Returns cuts each result down, in any format', async () => {
  @Returns(Step)
  class Cut extends Step {}
  const send = batchOf(({ n }) => ({ n, secret: 'x' }), {}, Cut);
  await send(steps(1)).expect(steps(1));
  await send('<ArrayOfCut><Cut><N>1</N></Cut><Cut><N>2</N></Cut></ArrayOfCut>', '/api/Cut[].csv')
    .type('xml')
    .expect(200, 'n\r\n1\r\n2\r\n');
});

test('for a @MessageBody DTO, the items are the bodies and the query is shared', async () => {
  class Tag {
    @IsInt() id!: number;
    @MessageBody() @IsString() tag!: string;
  }
  await batchOf(
    (dto) => dto,
    {},
    Tag,
  )(['x', 'y'], '/api/Tag[]?id=7').expect([
    { id: 7, tag: 'x' },
    { id: 7, tag: 'y' },
  ]);
});

test('an operation that takes a raw body has no batches', async () => {
  class Raw {
    @RequestStream() content!: Readable;
  }
  expect((await batchOf(jest.fn(), {}, Raw)([]).expect(400)).text).toContain('no batches');
});

test("a binder's own error ends the batch", async () => {
  const bind = () => Promise.reject(new HttpError(401, 'Unauthorized', 'No'));
  await batchOf(jest.fn(), { binders: [{ type: Step, bind }] })(steps(1)).expect(401);
});

describe('an item gets what a single request gets', () => {
  @Returns(Step)
  class Cut extends Step {}
  const envelope = { filters: [{ onResult: (data) => ({ data }) }] };
  function* generate() {
    yield { n: 1, secret: 'x' };
  }

  function both(result, options = {}) {
    const [handler, logError] = [jest.fn(result), jest.fn()];
    const client = mount(services({ plugins: [serviceStack()], logError }).add(Cut, handler, options));
    const single = () => client.post('/api/Cut').send({ n: 1 });
    return {
      handler,
      logError,
      single,
      batch: (count = 2) => client.post('/api/Cut[]').send(Array(count).fill({ n: 1 })),
    };
  }

  test.each([
    ['an envelope', () => ({ n: 1, secret: 'x' }), envelope, { data: { n: 1 } }],
    ['a generator', generate, {}, [{ n: 1 }]],
    ['a result in a result', () => new HttpResult(new HttpResult({ n: 1, secret: 'x' })), {}, { n: 1 }],
    ['a promise in a result', () => new HttpResult(Promise.resolve({ n: 1, secret: 'x' })), {}, { n: 1 }],
  ])('for %s', async (_, result, options, expected) => {
    const { single, batch } = both(result, options);
    await single().expect(200, expected);
    await batch().expect(200, [expected, expected]);
  });

  test('where a filter wraps only some results', async () => {
    const onResult = (data) => (data.n === 1 ? { data } : undefined);
    const send = batchOf(({ n }) => ({ n, secret: 'x' }), { filters: [{ onResult }] }, Cut);
    await send(steps(1, 2)).expect([{ data: { n: 1 } }, { n: 2 }]);
  });

  test.each([
    ['a returned HttpError', () => new HttpError(403, 'Forbidden', 'No'), {}, 403],
    ['a returned Error', () => Object.assign(new Error('secret'), { query: 'secret' }), {}, 500],
    ["a filter's HttpError", () => ({}), { filters: [{ onResult: () => new HttpError(403, 'Forbidden', 'No') }] }, 403],
    ['an inner status', () => new HttpResult(new HttpResult({ why: 'gone' }, { status: 410 })), {}, 410],
    ['a failed Response', () => new Response('gone', { status: 410 }), {}, 410],
    ['a missing file', () => HttpResult.download(createReadStream(`${__filename}.missing`), 'a.txt'), {}, 500],
  ])('for %s, and no later item runs', async (_, result, options, status) => {
    const { handler, logError, single, batch } = both(result, options);
    const { text } = await single().expect(status);
    expect((await batch().expect(status).expect(COMPLETED, '0')).text).toBe(text);
    expect([handler.mock.calls.length, logError.mock.calls.length]).toEqual([2, status === 500 ? 2 : 0]);
  });

  test.each([
    ['refused', {}, 406],
    ['replaced by a filter', { filters: [{ onResult: () => ({ n: 1 }) }] }, 200],
    ['wrapped by a filter', envelope, 500],
  ])('a stream that is %s is closed', async (_, options, status) => {
    const streams: Readable[] = [];
    const warned = jest.spyOn(process, 'emitWarning');
    await both(() => streams[streams.push(createReadStream(__filename)) - 1], options)
      .batch(20)
      .expect(status);
    await Promise.all(streams.map(closed));
    expect(warned).not.toHaveBeenCalled();
    warned.mockRestore();
  });
});
