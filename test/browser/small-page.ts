// A page with a few DTOs and the client, written as an app would write it. Its bundle has a budget.
import { Exclude, Expose, Type } from 'class-transformer';
import { IsArray, IsDate, IsEmail, IsInt, IsOptional, IsString, Max, Min, ValidateNested } from 'class-validator';
import {
  createClient,
  FromRequest,
  GenericType,
  HttpError,
  PickType,
  Returns,
  Route,
  Throws,
  type Filled,
} from 'express-dto-binder/client';

export class Author {
  @IsEmail() email!: string;
  @Exclude() password?: string;
}

export class Article {
  @Expose({ name: 'headline' }) @IsString() title!: string;
  @IsOptional() @IsString({ each: true }) tags?: string[];
  @IsDate() createdAt!: Date;
  @ValidateNested() @Type(() => Author) author!: Author;
}

export class Duplicate {
  @IsDate() firstAt!: Date;
}

class Page<T> {
  @IsArray() items!: T[];
  @IsInt() total!: number;
}

@Route('/articles', 'POST')
@Returns(Article, { status: 201 })
@Returns(Duplicate, { status: 409 })
@Throws(403)
export class AddArticle extends PickType(Article, ['title', 'tags']) {
  declare readonly $returns?: Article;
  @FromRequest(() => 'ann@example.com') @IsString() user!: Filled<string>;
}

@Route('/articles', 'GET')
@Returns(GenericType(Page, { items: [Article] }))
export class FindArticles {
  declare readonly $returns?: Page<Article>;
  @IsInt() @Min(1) @Max(100) size: Filled<number> = 20;
}

@Route('/articles/{tag}/news', 'GET')
@Returns([Article])
export class WatchArticles {
  declare readonly $returns?: Article[];
  @IsString() tag!: string;
}

export async function visit(baseUrl: string): Promise<unknown[]> {
  const client = createClient({ baseUrl });
  const added = await client.post(AddArticle, { title: 'Tides', tags: ['a,b'] });
  const error = await client.post(AddArticle, { title: 'Tides' }).catch((error: unknown) => error);
  const { items } = await client.get(FindArticles);
  const { status } = await client.raw(FindArticles, { size: 0 }, 'GET');
  const seen: unknown[] = [added.tags, added.author instanceof Author, items[0]!.createdAt.getTime(), status];
  for await (const news of client.items(WatchArticles, { tag: 'a.json' }))
    seen.push(news instanceof Article && news.title);
  return [...seen, error instanceof HttpError && error.body instanceof Duplicate];
}
