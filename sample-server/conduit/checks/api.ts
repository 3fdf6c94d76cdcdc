// Drives Conduit with the library's client. Every answer is held to our OpenAPI document, and to RealWorld's.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import { existsSync, readFileSync } from 'node:fs';
import type { Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import { after, before, test } from 'node:test';
import { createClient, HttpError, type Client } from 'express-dto-binder/client';
import { parse } from 'yaml';
import { createApp } from '../app';
import { tokenFor } from '../credentials';
import { openDatabase } from '../entities';
import * as api from '../requests';
import { Article, GenericError, type ArticlesResponse } from '../responses';
import { Judge, type OpenApi } from './documents';

const ORIGINAL = join(__dirname, '../../../../shared/public/realworld/openapi.yml');
const original = existsSync(ORIGINAL) ? new Judge(parse(readFileSync(ORIGINAL, 'utf8')) as OpenApi) : undefined;
const password = 'correct horse';
const answered = new Set<string>();
let [server, ours, baseUrl] = [] as unknown as [Server, Judge, string];
let [nobody, ann, bob] = [] as unknown as [Client, Client, Client];

async function checkedFetch(request: Request): Promise<Response> {
  const response = await fetch(request);
  // Only what can befall any request, such as a body of another type, may go by `default`.
  await ours.check(request, response, response.status === 415 ? 'default' : undefined);
  // The original lists no 400, 403 or 404. Its 422 is its layout for all errors.
  await original?.check(request, response, response.ok ? undefined : 422);
  assert.doesNotMatch(await response.clone().text(), /passwordHash|followerIds|fanIds/);
  answered.add(`${ours.operationFor(request).operationId} ${response.status}`);
  return response;
}

function clientWith(token?: string): Client {
  const headers = token === undefined ? undefined : { Authorization: `Token ${token}` };
  return createClient({ baseUrl, headers, errorBody: { type: GenericError }, fetch: checkedFetch });
}

async function signUp(username: string): Promise<Client> {
  const { user } = await nobody.post(api.CreateUser, {
    user: { username, email: `${username}@example.com`, password },
  });
  return clientWith(user.token);
}

async function publish(client: Client, title: string, tagList?: string[]): Promise<Article> {
  return (await client.post(api.CreateArticle, { article: { title, description: 'About it', body: 'Text', tagList } }))
    .article;
}

async function refused(call: Promise<unknown>, status: number, message = /./): Promise<void> {
  const error: unknown = await call.catch((error: unknown) => error);
  if (!(error instanceof HttpError)) throw error instanceof Error ? error : new Error('It was not refused');
  assert.equal(error.status, status);
  assert.ok(error.body instanceof GenericError);
  assert.match(error.body.errors.body.join('\n'), message);
}

const titlesIn = ({ articles, articlesCount }: ArticlesResponse): unknown[] => [
  articlesCount,
  ...articles.map(({ title }) => title),
];

before(async () => {
  server = createApp(await openDatabase(), 'a secret for this run').listen(0, '127.0.0.1');
  await once(server, 'listening');
  baseUrl = `http://127.0.0.1:${(server.address() as AddressInfo).port}/api`;
  ours = new Judge((await (await fetch(`${baseUrl}/openapi.json`)).json()) as OpenApi);
  nobody = clientWith();
  [ann, bob] = [await signUp('ann'), await signUp('bob.json')];
});

after(() => server.close().closeAllConnections());

void test(
  "it has RealWorld's operations, with their statuses and their need of a token",
  { skip: !original && '../shared is absent' },
  () => {
    const outline = ({ operations }: Judge): string[] =>
      operations.map(({ verb, path, operationId, responses, security = [{}] }) => {
        const needsToken = security.every((schemes) => 'Token' in schemes);
        return [verb, path, operationId, Object.keys(responses).filter((status) => status < '300'), needsToken].join(
          ' ',
        );
      });
    assert.deepEqual(outline(ours).sort(), outline(original!).sort());
  },
);

void test('users sign up, log in and change their accounts', async () => {
  const email = 'cay@example.com';
  const cay = await signUp('cay');
  await refused(
    nobody.post(api.CreateUser, { user: { username: 'other', email: 'CAY@example.com', password } }),
    422,
    /email is already taken/,
  );
  await refused(
    nobody.post(api.CreateUser, { user: { username: '..', email: 'cay', password: '' } }),
    422,
    /username.*\n.*email.*\n.*password/,
  );
  await refused(nobody.post(api.Login, { user: { email, password: 'wrong' } }), 401);
  await refused(nobody.post(api.Login, { user: { email: 'none@example.com', password } }), 401);
  await refused(nobody.post(api.Login, {} as never), 422, /user/);
  await refused(cay.put(api.UpdateCurrentUser, { user: {} }), 422);
  await refused(cay.put(api.UpdateCurrentUser, { user: { bio: null as never } }), 422, /bio/);
  await refused(cay.put(api.UpdateCurrentUser, { user: { username: 'Ann' } }), 422, /username is already taken/);

  await cay.put(api.UpdateCurrentUser, { user: { bio: 'Sails', password: 'battery staple' } });
  await refused(nobody.post(api.Login, { user: { email, password } }), 401);
  const { token } = (await nobody.post(api.Login, { user: { email, password: 'battery staple' } })).user;
  const { user } = await clientWith(token).get(api.GetCurrentUser);
  assert.deepEqual({ ...user, token }, { email, token, username: 'cay', bio: 'Sails', image: '' });
});

void test('articles are published, changed and deleted by their author alone', async () => {
  const first = await publish(ann, 'Spring tides', ['sea', 'moon', 'sea']);
  assert.ok(first instanceof Article && Math.abs(Date.now() - first.createdAt.getTime()) < 60_000);
  assert.deepEqual([first.tagList, first.author.username], [['moon', 'sea'], 'ann']);
  assert.deepEqual((await nobody.get(api.GetArticle, { slug: first.slug })).article, first);
  await refused(publish(ann, ''), 422, /title/);
  await refused(bob.put(api.UpdateArticle, { slug: first.slug, article: { body: 'Mine' } }), 403);
  await refused(bob.delete(api.DeleteArticle, { slug: first.slug }), 403);
  await refused(ann.put(api.UpdateArticle, { slug: first.slug, article: { body: '' } }), 422, /body/);

  const { slug, body, tagList, createdAt, updatedAt } = (
    await ann.put(api.UpdateArticle, { slug: first.slug, article: { title: 'Neap' } })
  ).article;
  assert.deepEqual([slug.split('-')[0], body, tagList], ['neap', 'Text', first.tagList]);
  assert.ok(+createdAt === +first.createdAt && updatedAt > createdAt);
  await ann.post(api.CreateArticleComment, { slug, comment: { body: 'Goes with it' } });
  await bob.post(api.CreateArticleFavorite, { slug });
  assert.equal(await ann.delete(api.DeleteArticle, { slug }), undefined);
  await refused(nobody.get(api.GetArticle, { slug }), 404);
  assert.deepEqual((await nobody.get(api.GetTags)).tags, []);
});

void test('lists go by tag, author, favorites and those whom one follows', async () => {
  const [{ slug }] = [
    await publish(ann, 'One', ['a,b', 'sea']),
    await publish(bob, 'Feed', ['sea']),
    await publish(bob, 'Three'),
  ];
  for (let count = 0; count < 2; count++) {
    assert.equal((await ann.post(api.FollowUserByUsername, { username: 'bob.json' })).profile.following, true);
    const { article } = await bob.post(api.CreateArticleFavorite, { slug });
    assert.deepEqual([article.favorited, article.favoritesCount], [true, 1]);
  }
  assert.equal((await nobody.get(api.GetProfileByUsername, { username: 'bob.json' })).profile.following, false);
  assert.deepEqual((await nobody.get(api.GetTags)).tags, ['sea', 'a,b']);
  assert.deepEqual(titlesIn(await nobody.get(api.GetArticles)), [3, 'Three', 'Feed', 'One']);
  assert.deepEqual(titlesIn(await nobody.get(api.GetArticles, { offset: 1, limit: 1 })), [3, 'Feed']);
  assert.deepEqual(titlesIn(await nobody.get(api.GetArticles, { tag: 'sea', author: 'bob.json' })), [1, 'Feed']);
  const favorites = await ann.get(api.GetArticles, { favorited: 'bob.json', tag: 'a,b' });
  const { favorited, favoritesCount, tagList } = favorites.articles[0]!;
  assert.deepEqual([titlesIn(favorites), favorited, favoritesCount, tagList.length], [[1, 'One'], false, 1, 2]);
  const feed = await ann.get(api.GetArticlesFeed, { limit: 1 });
  assert.deepEqual(
    [titlesIn(feed), feed.articles[0]!.author.following, 'body' in feed.articles[0]!],
    [[2, 'Three'], true, false],
  );
  await refused(nobody.get(api.GetArticles, { limit: 0 }), 422, /limit/);
  await refused(ann.get(api.GetArticlesFeed, { offset: -1 }), 422, /offset/);

  assert.equal((await bob.delete(api.DeleteArticleFavorite, { slug })).article.favoritesCount, 0);
  assert.equal((await ann.delete(api.UnfollowUserByUsername, { username: 'bob.json' })).profile.following, false);
  assert.deepEqual(titlesIn(await ann.get(api.GetArticlesFeed)), [0]);
});

void test('comments are deleted by their author alone', async () => {
  const [{ slug }, other] = [await publish(ann, 'Currents'), await publish(ann, 'Winds')];
  const { comment } = await bob.post(api.CreateArticleComment, { slug, comment: { body: 'Well put' } });
  assert.deepEqual((await nobody.get(api.GetArticleComments, { slug })).comments, [comment]);
  await refused(bob.post(api.CreateArticleComment, { slug, comment: { body: '' } }), 422, /body/);
  await refused(ann.delete(api.DeleteArticleComment, { slug, id: comment.id }), 403);
  await refused(bob.delete(api.DeleteArticleComment, { slug: other.slug, id: comment.id }), 404);
  await refused(bob.delete(api.DeleteArticleComment, { slug, id: 1.5 }), 422, /id/);
  await bob.delete(api.DeleteArticleComment, { slug, id: comment.id });
  assert.deepEqual((await nobody.get(api.GetArticleComments, { slug })).comments, []);
});

void test('requests that come at once are all served', async () => {
  const articles = await Promise.all(Array.from({ length: 8 }, () => publish(ann, 'Twin', ['new'])));
  const favorites = articles.map(() => bob.post(api.CreateArticleFavorite, { slug: articles[0]!.slug }));
  assert.deepEqual(new Set((await Promise.all(favorites)).map(({ article }) => article.favoritesCount)), new Set([1]));
});

void test('each operation refuses a wrong token and an unknown name, where its document says so', async () => {
  const values = { slug: 'none', username: 'none', id: 1, article: {}, comment: { body: 'Text' } };
  for (const { operationId, verb, security, responses } of ours.operations) {
    const type = api[operationId as 'GetArticle'];
    if (security?.length) await refused(clientWith(tokenFor(1, 'another secret')).send(type, values, verb), 401);
    if (security?.length === 1) await refused(nobody.send(type, values, verb), 401);
    if ('404' in responses) await refused(ann.send(type, values, verb), 404);
  }
});

void test("the library's own refusals are in Conduit's layout", async () => {
  const post = async (type: string, body: string): Promise<number> =>
    (await checkedFetch(new Request(`${baseUrl}/users`, { method: 'POST', headers: { 'Content-Type': type }, body })))
      .status;
  assert.deepEqual([await post('application/json', '{"user":'), await post('text/csv', 'a,b')], [400, 415]);
});

void test('all 19 operations have succeeded, and given each 401, 403 and 404 that they list', () => {
  const listed = ours.operations.flatMap(({ operationId, responses }) =>
    Object.keys(responses).flatMap((status) => (/^(2..|40[134])$/.test(status) ? `${operationId} ${status}` : [])),
  );
  assert.deepEqual([ours.operations.length, listed.filter((answer) => !answered.has(answer))], [19, []]);
});
