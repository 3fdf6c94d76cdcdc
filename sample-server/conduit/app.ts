import express, { type Express } from 'express';
import { binding, errorHandler, HttpError, openApi, services, type OperationOptions } from 'express-dto-binder';
import { QueryFailedError, type DataSource } from 'typeorm';
import { Articles } from './articles';
import * as requests from './requests';
import { GenericError } from './responses';
import { Users } from './users';

/** The database is the judge of what is unique, since two requests may ask for one name at once. */
function takenValue(error: unknown): HttpError | undefined {
  const column = error instanceof QueryFailedError && /UNIQUE constraint failed: user\.(\w+)/.exec(error.message)?.[1];
  return column ? new HttpError(422, 'Taken', `${column} is already taken`) : undefined;
}

/** @param secret - Signs the tokens. */
export function createApp(database: DataSource, secret: string): Express {
  const [users, articles] = [new Users(database, secret), new Articles(database)];
  const anyone = (tag: string, summary: string): OperationOptions => ({ docs: { summary, tags: [tag] } });
  const visitor = (tag: string, summary: string): OperationOptions => ({
    use: [users.authenticate(false)],
    docs: { summary, tags: [tag], security: [{}, { Token: [] }] },
  });
  const member = (tag: string, summary: string, status?: number): OperationOptions => ({
    use: [users.authenticate(true)],
    docs: { summary, tags: [tag], status, security: [{ Token: [] }] },
  });

  const description = 'The word `Token`, a space, and the token that signing up or logging in has given';
  const spec = openApi({
    title: 'Conduit',
    version: '1.1.0',
    securitySchemes: { Token: { type: 'apiKey', in: 'header', name: 'Authorization', description } },
  });
  const api = services({ plugins: [spec] })
    .add(requests.CreateUser, users.create, anyone('Users', 'Sign up'))
    .add(requests.Login, users.login, anyone('Users', 'Log in'))
    .add(requests.GetCurrentUser, users.current, member('Users', 'Get your account'))
    .add(requests.UpdateCurrentUser, users.update, member('Users', 'Change your account'))
    .add(requests.GetProfileByUsername, users.profile, visitor('Profiles', 'Get a profile'))
    .add(requests.FollowUserByUsername, users.follow, member('Profiles', 'Follow a user'))
    .add(requests.UnfollowUserByUsername, users.unfollow, member('Profiles', 'Stop following a user'))
    .add(requests.GetArticles, articles.find, visitor('Articles', 'Find articles, the newest first'))
    .add(requests.GetArticlesFeed, articles.feed, member('Articles', 'List the articles of those you follow'))
    .add(requests.CreateArticle, articles.create, member('Articles', 'Publish an article'))
    .add(requests.GetArticle, articles.get, visitor('Articles', 'Get an article'))
    .add(requests.UpdateArticle, articles.update, member('Articles', 'Change your article'))
    .add(requests.DeleteArticle, articles.remove, member('Articles', 'Delete your article', 204))
    .add(requests.CreateArticleFavorite, articles.favorite, member('Favorites', 'Mark an article as a favorite'))
    .add(requests.DeleteArticleFavorite, articles.unfavorite, member('Favorites', 'Take that mark off'))
    .add(requests.GetArticleComments, articles.commentsOn, visitor('Comments', "List an article's comments"))
    .add(requests.CreateArticleComment, articles.comment, member('Comments', 'Comment on an article'))
    .add(requests.DeleteArticleComment, articles.removeComment, member('Comments', 'Delete your comment', 204))
    .add(requests.GetTags, articles.tags, anyone('Tags', 'List the tags in use'));

  const options = binding({
    consumes: ['json'],
    produces: ['json'],
    // A user may be called "ann.json".
    extensions: false,
    exact: true,
    validationStatus: 422,
    mapError: takenValue,
    errorBody: {
      type: GenericError,
      from: ({ errors, message }) => ({
        errors: { body: errors.length > 0 ? errors.map((error) => error.message) : [message] },
      }),
    },
  });
  return express()
    .use(options)
    .use('/api', api)
    .use((_req, _res, next) => next(new HttpError(404, 'NotFound', 'There is no such path. See /api/docs')))
    .use(errorHandler());
}
