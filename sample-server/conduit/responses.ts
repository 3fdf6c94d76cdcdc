// What the API answers with. An entity is cut down to these classes, so nothing else of it leaves the server.
import { Type } from 'class-transformer';
import { IsArray, IsBoolean, IsDate, IsInt, IsString, ValidateNested } from 'class-validator';
import { OmitType } from 'express-dto-binder/client';

export class User {
  @IsString() email!: string;
  @IsString() token!: string;
  @IsString() username!: string;
  @IsString() bio!: string;
  @IsString() image!: string;
}

export class Profile extends OmitType(User, ['email', 'token']) {
  @IsBoolean() following!: boolean;
}

class Post {
  @IsString() body!: string;
  @IsDate() createdAt!: Date;
  @IsDate() updatedAt!: Date;
  @ValidateNested() @Type(() => Profile) author!: Profile;
}

export class Article extends Post {
  @IsString() slug!: string;
  @IsString() title!: string;
  @IsString() description!: string;
  @IsArray() @IsString({ each: true }) tagList!: string[];
  @IsBoolean() favorited!: boolean;
  @IsInt() favoritesCount!: number;
}

export class ArticleSummary extends OmitType(Article, ['body']) {}

export class Comment extends Post {
  @IsInt() id!: number;
}

export class UserResponse {
  @ValidateNested() @Type(() => User) user!: User;
}

export class ProfileResponse {
  @ValidateNested() @Type(() => Profile) profile!: Profile;
}

export class ArticleResponse {
  @ValidateNested() @Type(() => Article) article!: Article;
}

export class ArticlesResponse {
  @IsArray() @ValidateNested() @Type(() => ArticleSummary) articles!: ArticleSummary[];
  @IsInt() articlesCount!: number;
}

export class CommentResponse {
  @ValidateNested() @Type(() => Comment) comment!: Comment;
}

export class CommentsResponse {
  @IsArray() @ValidateNested() @Type(() => Comment) comments!: Comment[];
}

export class TagsResponse {
  @IsArray() @IsString({ each: true }) tags!: string[];
}

class Messages {
  @IsArray() @IsString({ each: true }) body!: string[];
}

export class GenericError {
  @ValidateNested() @Type(() => Messages) errors!: Messages;
}
