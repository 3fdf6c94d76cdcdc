// The tables. They know nothing of the API, and have no decorator of this library or of class-transformer.
import {
  Column,
  DataSource,
  Entity,
  JoinTable,
  ManyToMany,
  ManyToOne,
  PrimaryColumn,
  PrimaryGeneratedColumn,
  RelationId,
} from 'typeorm';

@Entity('user')
export class UserEntity {
  @PrimaryGeneratedColumn() id!: number;
  @Column({ type: 'text', unique: true, collation: 'NOCASE' }) email!: string;
  @Column({ type: 'text', unique: true, collation: 'NOCASE' }) username!: string;
  @Column('text') passwordHash!: string;
  @Column('text', { default: '' }) bio!: string;
  @Column('text', { default: '' }) image!: string;
  @ManyToMany(() => UserEntity) @JoinTable({ name: 'follow' }) followers!: UserEntity[];
  @RelationId('followers') followerIds?: number[];
  following = false;

  /** Fills in what depends on who asks. */
  seenBy(viewer: UserEntity | undefined): this {
    this.following = this.followerIds?.some((id) => id === viewer?.id) ?? false;
    return this;
  }
}

@Entity('tag')
export class TagEntity {
  @PrimaryColumn('text') name!: string;
}

abstract class Post {
  @PrimaryGeneratedColumn() id!: number;
  @Column('text') body!: string;
  // SQLite's own clock has whole seconds.
  @Column('datetime') createdAt = new Date();
  @Column('datetime') updatedAt = this.createdAt;
  @ManyToOne(() => UserEntity, { eager: true, nullable: false }) author!: UserEntity;

  seenBy(viewer: UserEntity | undefined): this {
    this.author.seenBy(viewer);
    return this;
  }
}

@Entity('article')
export class ArticleEntity extends Post {
  @Column('text', { unique: true }) slug!: string;
  @Column('text') title!: string;
  @Column('text') description!: string;
  @ManyToMany(() => TagEntity, { cascade: ['insert'] }) @JoinTable() tags!: TagEntity[];
  @RelationId('tags') tagNames!: string[];
  @ManyToMany(() => UserEntity) @JoinTable({ name: 'favorite' }) fans!: UserEntity[];
  @RelationId('fans') fanIds!: number[];
  favorited = false;

  get tagList(): string[] {
    return this.tagNames.toSorted();
  }

  get favoritesCount(): number {
    return this.fanIds.length;
  }

  override seenBy(viewer: UserEntity | undefined): this {
    this.favorited = this.fanIds.some((id) => id === viewer?.id);
    return super.seenBy(viewer);
  }
}

@Entity('comment')
export class CommentEntity extends Post {
  @ManyToOne(() => ArticleEntity, { nullable: false, onDelete: 'CASCADE' }) article!: ArticleEntity;
}

/** SQLite, compiled to WebAssembly. Without a file, the data lasts as long as the process. */
export function openDatabase(file?: string): Promise<DataSource> {
  const entities = [UserEntity, TagEntity, ArticleEntity, CommentEntity];
  return new DataSource({ type: 'sqljs', location: file, autoSave: !!file, entities, synchronize: true }).initialize();
}
