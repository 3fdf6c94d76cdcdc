import { randomBytes } from 'node:crypto';
import { HttpError } from 'express-dto-binder';
import type { DataSource, FindOptionsWhere, Repository } from 'typeorm';
import { ArticleEntity, CommentEntity, type UserEntity } from './entities';
import type * as Requests from './requests';
import type { ArticleResponse, ArticlesResponse, CommentResponse, CommentsResponse, TagsResponse } from './responses';

/** The random end keeps two articles with one title apart, and an article called "Feed" from `/articles/feed`. */
const slugOf = (title: string): string =>
  [...(title.toLowerCase().match(/[\p{L}\p{N}]+/gu) ?? []), randomBytes(4).toString('hex')].join('-');

function ownedBy<T extends { author: UserEntity }>(viewer: UserEntity, post: T): T {
  if (post.author.id !== viewer.id) throw new HttpError(403, 'Forbidden', 'Only its author can change it');
  return post;
}

export class Articles {
  private readonly articles: Repository<ArticleEntity>;
  private readonly comments: Repository<CommentEntity>;

  constructor(database: DataSource) {
    this.articles = database.getRepository(ArticleEntity);
    this.comments = database.getRepository(CommentEntity);
  }

  feed = (request: Requests.GetArticlesFeed): Promise<ArticlesResponse> =>
    this.page(request, { author: { followers: { id: request.viewer.id } } });

  find = ({ tag, author, favorited, ...request }: Requests.GetArticles): Promise<ArticlesResponse> =>
    this.page(request, {
      ...(tag && { tags: { name: tag } }),
      ...(author && { author: { username: author } }),
      ...(favorited && { fans: { username: favorited } }),
    });

  get = async ({ slug, viewer }: Requests.OfArticle): Promise<ArticleResponse> => ({
    article: (await this.withSlug(slug)).seenBy(viewer),
  });

  create = async ({ viewer, article: { tagList, ...text } }: Requests.CreateArticle): Promise<ArticleResponse> => {
    const tags = [...new Set(tagList)].map((name) => ({ name }));
    const slug = slugOf(text.title);
    await this.articles.save(this.articles.create({ ...text, slug, tags, author: viewer }));
    return this.get({ slug, viewer });
  };

  update = async ({ slug, viewer, article: changes }: Requests.UpdateArticle): Promise<ArticleResponse> => {
    const { id, title } = ownedBy(viewer, await this.withSlug(slug));
    if (changes.title && changes.title !== title) slug = slugOf(changes.title);
    await this.articles.update(id, { ...changes, slug, updatedAt: new Date() });
    return this.get({ slug, viewer });
  };

  remove = async ({ slug, viewer }: Requests.DeleteArticle): Promise<void> => {
    await this.articles.remove(ownedBy(viewer, await this.withSlug(slug)));
  };

  favorite = (request: Requests.CreateArticleFavorite): Promise<ArticleResponse> => this.setFavorite(request, true);

  unfavorite = (request: Requests.DeleteArticleFavorite): Promise<ArticleResponse> => this.setFavorite(request, false);

  commentsOn = async ({ slug, viewer }: Requests.GetArticleComments): Promise<CommentsResponse> => {
    const { id } = await this.withSlug(slug);
    const comments = await this.comments.find({ where: { article: { id } }, order: { id: 'ASC' } });
    return { comments: comments.map((comment) => comment.seenBy(viewer)) };
  };

  comment = async ({ slug, viewer, comment: { body } }: Requests.CreateArticleComment): Promise<CommentResponse> => {
    const comment = this.comments.create({ body, author: viewer, article: await this.withSlug(slug) });
    return { comment: (await this.comments.save(comment)).seenBy(viewer) };
  };

  removeComment = async ({ slug, id, viewer }: Requests.DeleteArticleComment): Promise<void> => {
    const comment = await this.comments.findOneBy({ id, article: { slug } });
    if (!comment) throw new HttpError(404, 'NotFound', 'There is no such comment');
    await this.comments.remove(ownedBy(viewer, comment));
  };

  /** The tags in use, the most used first. */
  tags = async (): Promise<TagsResponse> => {
    const query = this.articles
      .createQueryBuilder('article')
      .innerJoin('article.tags', 'tag')
      .select('tag.name', 'name');
    const rows = await query
      .groupBy('name')
      .orderBy('COUNT(*)', 'DESC')
      .addOrderBy('name')
      .getRawMany<{ name: string }>();
    return { tags: rows.map(({ name }) => name) };
  };

  private async page(
    { offset, limit, viewer }: Requests.ArticleList,
    where: FindOptionsWhere<ArticleEntity>,
  ): Promise<ArticlesResponse> {
    const [found, articlesCount] = await this.articles.findAndCount({
      where,
      order: { id: 'DESC' },
      skip: offset,
      take: limit,
    });
    return { articles: found.map((article) => article.seenBy(viewer)), articlesCount };
  }

  private async setFavorite(request: Requests.CreateArticleFavorite, isFan: boolean): Promise<ArticleResponse> {
    const fans = this.articles
      .createQueryBuilder()
      .relation('fans')
      .of(await this.withSlug(request.slug));
    await fans.addAndRemove(isFan ? request.viewer : [], request.viewer);
    return this.get(request);
  }

  private async withSlug(slug: string): Promise<ArticleEntity> {
    const article = await this.articles.findOneBy({ slug });
    if (!article) throw new HttpError(404, 'NotFound', 'There is no such article');
    return article;
  }
}
