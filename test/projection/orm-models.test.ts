import { Exclude, Expose, Transform, Type } from 'class-transformer';
import { IsString } from 'class-validator';
import mongoose from 'mongoose';
import { DataTypes, Model, Sequelize } from 'sequelize';
import { serve } from '../response/serving';

const json = async (value: unknown, returns?) =>
  (
    await serve(() => value, returns)
      .client.get('/')
      .expect(200)
  ).body;

const values = { name: 'ada', password: 'secret', card: '4111' };
const shown = { name: 'ada', card: '****', initial: 'a' };

class Name {
  @IsString() name!: string;
}

describe('a Sequelize row', () => {
  // Nothing connects, so the dialect needs no driver.
  const sequelize = new Sequelize({ dialect: 'sqlite', dialectModule: {} });
  const options = { sequelize, timestamps: false };

  class User extends Model {
    @IsString() declare name: string;
    @Exclude() declare password: string;
    @Transform(() => '****') declare card: string;
    @Expose() get initial() {
      return this.name[0];
    }
  }
  User.init({ name: DataTypes.STRING, password: DataTypes.STRING, card: DataTypes.STRING }, options);
  class Team extends Model {}
  Team.init({ title: DataTypes.STRING }, options).hasMany(User, { as: 'users', foreignKey: 'teamId' });
  class Post extends Model {
    @Exclude() declare draft: string;
  }
  Post.init({ draft: DataTypes.STRING }, options).belongsTo(User, { as: 'author' });
  const row = { id: 1, ...values };

  test('shows its columns under its decorators, and none of its state', async () => {
    expect(await json(User.build(row))).toEqual({ id: 1, ...shown });
    await serve(() => [User.build(row)])
      .client.get('/?format=csv')
      .expect('name,initial,card,id\r\nada,a,****,1\r\n');
  });

  test('keeps its decorators inside another row, with decorators or without', async () => {
    const team = Team.build({ id: 2, title: 'T', users: [row] }, { include: ['users'] });
    expect(await json(team)).toEqual({ id: 2, title: 'T', users: [{ id: 1, ...shown }] });
    const post = Post.build({ id: 3, draft: 'secret', author: row }, { include: ['author'] });
    expect(await json(post)).toEqual({ id: 3, author: { id: 1, ...shown } });
  });

  test('hides its excluded columns from an outer toJSON that has changed it', async () => {
    const author = User.build(row);
    const outer = { author, toJSON: () => ({ author: { ...author.toJSON(), card: undefined, likes: 2 } }) };
    expect(await json(outer)).toEqual({ author: { id: 1, name: 'ada', likes: 2 } });
  });

  test('is cut down by @Returns and by @Type', async () => {
    class Card {
      @Exclude() card!: string;
    }
    class Page {
      @Type(() => Card) user = User.build(row);
    }
    expect(await json(User.build(row), Name)).toEqual({ name: 'ada' });
    expect(await json(new Page())).toEqual({ user: { id: 1, name: 'ada' } });
  });
});

describe('a Mongoose document', () => {
  const schema = new mongoose.Schema({ name: String, password: String, card: String, salt: String, tags: [String] });
  schema.set('toJSON', { transform: (_, { salt: _salt, ...rest }) => rest });
  const User = mongoose.model('User', schema);
  Exclude()(User.prototype, 'password');
  IsString()(User.prototype, 'salt');
  Transform(() => '****')(User.prototype, 'card');
  const _id = '507f1f77bcf86cd799439011';
  const user = () => new User({ _id, ...values, salt: 'secret', tags: ['a'] });
  const expected = { _id, name: 'ada', card: '****', tags: ['a'] };

  test('shows what its toJSON shows, under its decorators', async () => {
    expect(await json(user())).toEqual(expected);
    expect(await json([user()], [Name])).toEqual([{ name: 'ada' }]);
  });

  test('keeps its decorators where another document is populated with it', async () => {
    const Post = mongoose.model('Post', new mongoose.Schema({ author: { type: 'ObjectId', ref: 'User' } }));
    expect(await json(new Post({ _id, author: user() }))).toEqual({ _id, author: expected });
  });
});
