import { Type } from 'class-transformer';
import { Allow, IsArray, IsOptional } from 'class-validator';
import { Returns, Route, services, serviceStack, soap, type Options } from 'express-dto-binder';
import { post } from '../request/wire';
import { appWith } from '../support';

class Wide {}
for (let index = 0; index < 30; index++) IsOptional()(Wide.prototype, `${'wide'.repeat(25)}${index}`);

class Result {
  @IsArray() @Type(() => Wide) wide?: Wide[];
  @Allow() free?: unknown;
}

@Route('/')
@Returns(Result)
class Get {}

const ENVELOPE = '<Envelope xmlns="http://www.w3.org/2003/05/soap-envelope"><Body><Get/></Body></Envelope>';

function written(result: Result, format: string, options: Options = {}) {
  const plugins = format === 'datacontract' ? [serviceStack()] : [soap()];
  const { client } = appWith((app) => app.use(services({ plugins }).add(Get, () => result)), options);
  if (format === 'soap') return post(client, 'application/soap+xml', ENVELOPE, '/soap12').buffer().parse(asText);
  return client
    .get(`/?format=${format === 'datacontract' ? 'xml' : format}`)
    .buffer()
    .parse(asText);
}

function asText(res, done) {
  const chunks: Buffer[] = [];
  res.on('data', (chunk) => chunks.push(chunk)).on('end', () => done(null, Buffer.concat(chunks).toString()));
}

const deep = Array.from({ length: 60 }).reduce((inner) => [inner], 1);
const sparse = (rows: number) => [{ ...Array(100).fill(1) }, ...Array(rows).fill({})];

test.each<[string, string, Result]>([
  ['lists 60 deep', 'xml', { free: Array(700).fill(deep) }],
  ['lists 60 deep', 'soap', { free: Array(700).fill(deep) }],
  ['lists 60 deep', 'datacontract', { free: Array(700).fill(deep) }],
  ['empty rows of 30 fields', 'datacontract', { wide: Array(6000).fill({}) }],
  ['a wide row and then empty ones', 'csv', { free: sparse(20_000) }],
  ['many small sparse tables', 'html', { free: Array(25).fill(sparse(900)) }],
])('%s as %s are refused, unless limits.expansion is raised', async (_, format, result) => {
  const { status, body } = await written(result, format);
  expect([status, body]).toEqual([format === 'soap' ? 400 : 406, expect.stringContaining('limits.expansion')]);
  await written(result, format, { limits: { expansion: 10_000 } }).expect(200);
});

test('a large sparse table is a list in HTML, and a small one stays a table', async () => {
  const large = (await written({ free: sparse(20_000) }, 'html').expect(200)).body;
  expect([large.match(/<li>/g).length, large.length < 1e6]).toEqual([20_001, true]);
  expect((await written({ free: sparse(3) }, 'html')).body.match(/<td><\/td>/g)).toHaveLength(300);
});

test.each(['xml', 'datacontract', 'soap', 'html', 'csv'])(
  'a large export with real content is written as %s',
  async (format) => {
    const free = Array.from({ length: 2000 }, (_, id) => ({ id, text: `${'x'.repeat(10_000)}${id}` }));
    const { body } = await written({ free }, format).expect(200);
    expect(body.match(/\d+(?<=xxx\d+)/g).map(Number)).toEqual(free.map(({ id }) => id));
  },
);
