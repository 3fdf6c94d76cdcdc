// The 19 operations, under their names in RealWorld's document. A page can import this file and responses.ts.
import { Type } from 'class-transformer';
import {
  ArrayMaxSize,
  IsArray,
  IsEmail,
  IsInt,
  IsNotEmpty,
  IsNotEmptyObject,
  IsOptional,
  IsString,
  Length,
  Matches,
  Max,
  MaxLength,
  Min,
  ValidateNested,
} from 'class-validator';
import {
  Describe,
  FromRequest,
  IntersectionType,
  PartialType,
  PickType,
  Returns,
  Route,
  Throws,
  type Filled,
} from 'express-dto-binder/client';
import type { UserEntity } from './entities';
import {
  ArticleResponse,
  ArticlesResponse,
  CommentResponse,
  CommentsResponse,
  ProfileResponse,
  TagsResponse,
  UserResponse,
} from './responses';

/** Anyone may ask. A token, if there is one, fills in `following` and `favorited`. */
class Public {
  @FromRequest((req: { viewer?: UserEntity }) => req.viewer) viewer?: UserEntity;
}

class SignedIn {
  @FromRequest((req: { viewer?: UserEntity }) => req.viewer) viewer!: Filled<UserEntity>;
}

class LoginUser {
  @IsString() email!: string;
  @IsString() password!: string;
}

class NewUser {
  @Describe({ examples: ['ann'] })
  @Matches(/^[\p{L}\p{N}][\p{L}\p{N} ._-]*$/u, { message: '$property must be letters, digits, spaces and . _ -' })
  @IsString()
  @MaxLength(60)
  username!: string;

  @IsEmail() email!: string;
  @IsString() @Length(8, 200) password!: string;
}

class About {
  @IsString() @MaxLength(2000) bio!: string;
  @IsString() @MaxLength(2000) image!: string;
}

class UpdateUser extends PartialType(IntersectionType(NewUser, About)) {}

class NewArticle {
  @IsString() @Length(1, 200) title!: string;
  @IsString() @Length(1, 1000) description!: string;
  @IsString() @IsNotEmpty() body!: string;
  @IsArray() @ArrayMaxSize(20) @IsString({ each: true }) @Length(1, 60, { each: true }) tagList: Filled<string[]> = [];
}

class UpdateArticleFields extends PartialType(PickType(NewArticle, ['title', 'description', 'body'])) {}

class NewComment {
  @IsString() @IsNotEmpty() body!: string;
}

@Route('/users/login', 'POST')
@Returns(UserResponse)
@Throws(401, 'The email or the password is wrong')
export class Login {
  declare readonly $returns?: UserResponse;
  @ValidateNested() @Type(() => LoginUser) user!: LoginUser;
}

@Route('/users', 'POST')
@Returns(UserResponse, { status: 201 })
export class CreateUser {
  declare readonly $returns?: UserResponse;
  @ValidateNested() @Type(() => NewUser) user!: NewUser;
}

@Route('/user', 'GET')
@Returns(UserResponse)
export class GetCurrentUser extends SignedIn {
  declare readonly $returns?: UserResponse;
}

@Route('/user', 'PUT')
export class UpdateCurrentUser extends GetCurrentUser {
  @IsNotEmptyObject() @ValidateNested() @Type(() => UpdateUser) user!: UpdateUser;
}

@Route('/profiles/{username}', 'GET')
@Returns(ProfileResponse)
@Throws(404, 'There is no such user')
export class GetProfileByUsername extends Public {
  declare readonly $returns?: ProfileResponse;
  @IsString() username!: string;
}

@Route('/profiles/{username}/follow', 'POST')
export class FollowUserByUsername extends GetProfileByUsername {
  declare viewer: Filled<UserEntity>;
}

@Route('/profiles/{username}/follow', 'DELETE')
export class UnfollowUserByUsername extends FollowUserByUsername {}

@Returns(ArticlesResponse)
export class ArticleList extends Public {
  declare readonly $returns?: ArticlesResponse;
  @IsInt() @Min(0) @Max(1e9) offset: Filled<number> = 0;
  @IsInt() @Min(1) @Max(1000) limit: Filled<number> = 20;
}

@Route('/articles/feed', 'GET')
export class GetArticlesFeed extends ArticleList {
  declare viewer: Filled<UserEntity>;
}

@Route('/articles', 'GET')
export class GetArticles extends ArticleList {
  @IsOptional() @IsString() tag?: string;
  @IsOptional() @IsString() author?: string;
  @IsOptional() @IsString() favorited?: string;
}

@Route('/articles', 'POST')
@Returns(ArticleResponse, { status: 201 })
export class CreateArticle extends SignedIn {
  declare readonly $returns?: ArticleResponse;
  @ValidateNested() @Type(() => NewArticle) article!: NewArticle;
}

@Throws(404, 'There is no such article')
export class OfArticle extends Public {
  @IsString() slug!: string;
}

class OnArticle extends OfArticle {
  declare viewer: Filled<UserEntity>;
}

@Route('/articles/{slug}', 'GET')
@Returns(ArticleResponse)
export class GetArticle extends OfArticle {
  declare readonly $returns?: ArticleResponse;
}

@Route('/articles/{slug}', 'PUT')
@Returns(ArticleResponse)
@Throws(403, "It is another user's article")
export class UpdateArticle extends OnArticle {
  declare readonly $returns?: ArticleResponse;
  @ValidateNested() @Type(() => UpdateArticleFields) article!: UpdateArticleFields;
}

@Route('/articles/{slug}', 'DELETE')
@Throws(403, "It is another user's article")
export class DeleteArticle extends OnArticle {}

@Route('/articles/{slug}/favorite', 'POST')
@Returns(ArticleResponse)
export class CreateArticleFavorite extends OnArticle {
  declare readonly $returns?: ArticleResponse;
}

@Route('/articles/{slug}/favorite', 'DELETE')
export class DeleteArticleFavorite extends CreateArticleFavorite {}

@Route('/articles/{slug}/comments', 'GET')
@Returns(CommentsResponse)
export class GetArticleComments extends OfArticle {
  declare readonly $returns?: CommentsResponse;
}

@Route('/articles/{slug}/comments', 'POST')
@Returns(CommentResponse)
export class CreateArticleComment extends OnArticle {
  declare readonly $returns?: CommentResponse;
  @ValidateNested() @Type(() => NewComment) comment!: NewComment;
}

@Route('/articles/{slug}/comments/{id}', 'DELETE')
@Throws(403, "It is another user's comment")
@Throws(404, 'There is no such article or comment')
export class DeleteArticleComment extends OnArticle {
  @IsInt() id!: number;
}

@Route('/tags', 'GET')
@Returns(TagsResponse)
export class GetTags {
  declare readonly $returns?: TagsResponse;
}
