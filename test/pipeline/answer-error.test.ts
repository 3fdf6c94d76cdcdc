import { handle, HttpError, HttpResult, type Options } from 'express-dto-binder';
import { appWith } from '../support';

function failing(error: unknown, options: Options = {}, cacheControl?: string) {
  return appWith((app) => {
    app.use((_req, res, next) => (cacheControl && res.set('Cache-Control', cacheControl), next()));
    app.get(
      '/',
      handle(class {}, () => Promise.reject(error)),
    );
  }, options);
}

test.each([
  ['private', 'private'],
  ['private, max-age=0, must-revalidate', 'private, max-age=0, must-revalidate'],
  ['max-age=600, Private="A, B", immutable', 'Private="A, B"'],
  ['no-store, max-age=0', 'no-store, max-age=0'],
  ['public, max-age=600', undefined],
])('an error under Cache-Control: %s has %p', async (given, expected) => {
  const { headers } = await failing(new HttpError(404, 'No', 'No'), {}, given)
    .client.get('/')
    .expect(404);
  expect(headers['cache-control']).toBe(expected);
});

describe('mapError', () => {
  const bug = new TypeError('bug');

  test.each([
    [bug, new HttpError(500, 'Oops', 'Sorry'), 500, [bug]],
    [bug, new HttpError(503, 'Later', 'Later'), 503, [bug]],
    [bug, new HttpResult({ oops: true }), 500, [bug]],
    [bug, new HttpResult({ oops: true }, { status: 502 }), 502, [bug]],
    [bug, new HttpError(404, 'No', 'No'), 404, []],
    [new HttpError(503, 'Busy', 'Busy'), new HttpResult({}), 503, []],
  ])('that turns %p into %p leaves a server error logged', async (thrown, answer, status, expected) => {
    const { client, logged } = failing(thrown, { mapError: () => answer });
    await client.get('/').expect(status);
    expect(logged).toEqual(expected);
  });

  const headers = { 'Retry-After': '9' };

  test.each([
    [new HttpError(429, 'Slow', 'Langsam'), '9'],
    [new HttpResult({ slow: true }), '9'],
    [new HttpResult({ slow: true }, { status: 429 }), '9'],
    [new HttpError(429, 'Slow', 'Slow', { headers: { 'retry-after': '1' } }), '1'],
    [new HttpError(404, 'No', 'No'), undefined],
  ])("that gives %p keeps the error's headers with its status", async (answer, expected) => {
    for (const thrown of [new HttpError(429, 'Slow', 'Slow', { headers }), { status: 429, expose: true, headers }]) {
      const response = await failing(thrown, { mapError: () => answer }).client.get('/');
      expect(response.headers['retry-after']).toBe(expected);
    }
  });
});
