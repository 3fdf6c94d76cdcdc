// The server of small-page.ts. It takes the DTOs from the client's entry point, and all else from the main one.
import express, { type Express } from 'express';
import { HttpResult, services } from 'express-dto-binder';
import { HttpError } from 'express-dto-binder/client';
import { AddArticle, FindArticles, WatchArticles, type Article } from './small-page';

export { visit } from './small-page';

export function createApp(): Express {
  const items: Article[] = [];
  const api = services({ unknown: 'reject' });
  api.add(AddArticle, ({ title, tags, user }) => {
    if (title === '') throw new HttpError(403, 'Untitled', 'Give it a title');
    if (items[0]) return new HttpResult({ firstAt: items[0].createdAt }, { status: 409 }) as never;
    return (items[0] = { title, tags, createdAt: new Date(5), author: { email: user, password: 'secret' } });
  });
  api.add(FindArticles, () => ({ items, total: items.length }));
  api.add(WatchArticles, async function* ({ tag }) {
    yield { ...items[0]!, title: tag };
  });
  return express().use('/v2', api);
}
