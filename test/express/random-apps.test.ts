import { once } from 'node:events';
import { get as httpGet } from 'node:http';
import { text } from 'node:stream/consumers';
import fc from 'fast-check';
import { runs } from '../runs';
import { withServer } from '../support';
import { build, layouts, PATHS } from './random-apps';

const [RUNS, SEED] = [runs(20, process.env.APP_RUNS), Number(process.env.APP_SEED ?? 1)];

test(
  'in any app, a suffix gets past no guard, and a route gets the options of its own routers alone',
  async () => {
    // A route with no binding() around it gives its advice to the console.
    jest.spyOn(console, 'error').mockImplementation();
    const seen = { guarded: 0, suffixed: 0, withOptions: 0 };
    const property = fc.asyncProperty(layouts, (layout) =>
      withServer(build(layout), async (url) => {
        const get = async (path: string) => {
          const [response] = await once(httpGet(url + path), 'response');
          const body = await text(response);
          return { status: response.statusCode, body: response.statusCode === 200 ? JSON.parse(body) : undefined };
        };
        for (const path of PATHS) {
          const [plain, suffixed] = [await get(path), await get(`${path}.json`)];
          // A route with a variable may take `a.json` whole. That is another id than the one that is guarded.
          const isStripped = suffixed.status === 200 && !suffixed.body.id?.endsWith('.json');
          if (plain.status === 401) expect({ path, isStripped }).toEqual({ path, isStripped: false });
          for (const { status, body } of [plain, suffixed]) {
            expect([200, 401, 404]).toContain(status);
            if (body) expect({ path, options: body.got.sort() }).toEqual({ path, options: body.expected });
          }
          seen.guarded += Number(plain.status === 401);
          seen.suffixed += Number(isStripped);
          seen.withOptions += Number(plain.body?.expected.length > 1);
        }
      }),
    );
    await fc.assert(property, { seed: SEED, numRuns: RUNS });
    expect(Math.min(...Object.values(seen))).toBeGreaterThan(RUNS / 5);
  },
  30_000 + RUNS * 200,
);
