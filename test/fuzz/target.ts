import { Agent, request } from 'node:http';
import { text as textOf } from 'node:stream/consumers';
import { Type } from 'class-transformer';
import { Allow, IsArray, IsBoolean, IsDate, IsEnum, IsInt, IsObject, IsOptional, IsString } from 'class-validator';
import fc from 'fast-check';
import { Returns, Route, services, soap, Xml } from 'express-dto-binder';
import { appWith, withServer } from '../support';
import { mutationsOf, RUNS, SEED } from './mutations';

class Line {
  @IsString() sku!: string;
  @IsOptional() @Xml({ as: 'attribute' }) @IsInt() count?: number;
  @IsOptional() @IsArray() @Type(() => Line) parts?: Line[];
}
class Cat {
  @IsOptional() @IsInt() lives?: number;
}
class Dog {
  @IsOptional() @IsBoolean() good?: boolean;
}
const subTypes = [
  { name: 'cat', value: Cat },
  { name: 'dog', value: Dog },
];

/** A property of every kind. */
@Route('/all')
class All {
  @IsOptional() @IsString() name?: string;
  @IsOptional() @IsInt() id?: number;
  @IsOptional() @IsBoolean() on?: boolean;
  @IsOptional() @IsDate() at?: Date;
  @IsOptional() @IsEnum({ Small: 1, Large: 2 }) size?: number;
  @IsOptional() @Type(() => BigInt) big?: bigint;
  @IsOptional() @Type(() => Buffer) bytes?: Buffer;
  @IsOptional() @IsString({ each: true }) @Type(() => Set) tags?: Set<string>;
  @IsOptional() @IsArray() @IsArray({ each: true }) @Type(() => Number) grid?: number[][];
  @IsOptional() @IsObject() @IsInt({ each: true }) stock?: Record<string, number>;
  @IsOptional() @Type(() => Line) first?: Line;
  @IsOptional() @IsArray() @Type(() => Line) lines?: Line[];
  @IsOptional() @IsArray() @Type(() => Object, { discriminator: { property: 'kind', subTypes } }) pets?: (Cat | Dog)[];
  @IsOptional() @IsArray() @IsInt({ each: true }) ids?: number[];
  @IsOptional() @IsArray() @Type(() => BigInt) bigs?: bigint[];
  @Allow() extra?: unknown;
}
Returns(All)(All);

/** How a text is sent: a path, and a body with its type. */
type Carrier = (text: string) => { path: string; type?: string; body?: string };

/** The DTO is sent back, so whatever binds must also be writable. */
const ACCEPTS = ['application/json', 'application/xml', 'application/jsv', 'text/html', 'text/csv'];

/** An answer may be this many times as long as its request, beside a page's frame or a full list of errors. */
const [MAX_GROWTH, FRAME] = [50, 40_000];

const builtIns = () => [Object.prototype, Array.prototype, Function.prototype, Object].map(Reflect.ownKeys);

/** Declares the test that mutated samples are bound or refused, and nothing else. */
export function fuzz(name: string, samples: string[], syntax: string[], carry: Carrier) {
  const run = async () => {
    const api = services({ plugins: [soap()] }).add(All, (dto) => dto);
    const { app, logged } = appWith((app) => app.use(api));
    const agent = new Agent({ keepAlive: true });
    const keys = builtIns();
    const counts = { bound: 0, refused: 0 };
    await withServer(app, async (url) => {
      const send = (text: string) =>
        new Promise<{ status: number; text: string }>((resolve, reject) => {
          const { path, type = '', body } = carry(text);
          const headers = { 'Content-Type': type, Accept: ACCEPTS[text.length % ACCEPTS.length] };
          request(url, { path, agent, headers, method: body === undefined ? 'GET' : 'POST' }, (res) =>
            resolve(textOf(res).then((text) => ({ status: res.statusCode!, text }))),
          )
            .on('error', reject)
            .end(body);
        });
      for (const sample of samples) expect(await send(sample)).toMatchObject({ status: 200 });
      const property = fc.asyncProperty(mutationsOf(samples, syntax), async (text) => {
        const { status, text: answer } = await send(text);
        expect(answer.length).toBeLessThan(FRAME + MAX_GROWTH * text.length);
        expect(logged.splice(0)).toEqual([]);
        expect([200, 400, 413, 415]).toContain(status);
        counts[status === 200 ? 'bound' : 'refused']++;
      });
      await fc.assert(property, { seed: SEED, numRuns: RUNS });
    });
    expect(builtIns()).toEqual(keys);
    // Mutations that all died in the parser would show nothing of what follows it.
    expect(Math.min(counts.bound, counts.refused)).toBeGreaterThan(RUNS / 10);
    if (process.env.FUZZ_RUNS) process.stderr.write(`${name}: ${counts.bound} bound, ${counts.refused} refused\n`);
  };
  test(`mutated ${name} is a value or a 4xx`, run, 30_000 + RUNS * 50);
}

/** Escapes what a URL cannot hold, and leaves `%`, `&` and `=` to do their harm. */
export const inUrl = (text: string) =>
  text.replace(/[^\x21-\x7E]+|#/g, (part) => Buffer.from(part).toString('hex').replace(/../g, '%$&')).slice(0, 12_000);
