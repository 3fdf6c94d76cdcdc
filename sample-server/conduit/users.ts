import type { RequestHandler } from 'express';
import { HttpError } from 'express-dto-binder';
import type { DataSource, Repository } from 'typeorm';
import { hashOf, matches, tokenFor, userIdIn } from './credentials';
import { UserEntity } from './entities';
import type * as Requests from './requests';
import type { ProfileResponse, UserResponse } from './responses';

declare module 'express-serve-static-core' {
  interface Request {
    viewer?: UserEntity;
  }
}

const unauthorized = (message: string): HttpError =>
  new HttpError(401, 'Unauthorized', message, { headers: { 'WWW-Authenticate': 'Token' } });

export class Users {
  private readonly users: Repository<UserEntity>;

  constructor(
    database: DataSource,
    private readonly secret: string,
  ) {
    this.users = database.getRepository(UserEntity);
  }

  /** A guard that finds the user of the request's token. */
  authenticate =
    (isRequired: boolean): RequestHandler =>
    async (req, _res, next) => {
      const header = req.get('Authorization');
      if (!header && !isRequired) return next();
      const id = userIdIn(header?.replace(/^Token /i, '') ?? '', this.secret);
      req.viewer = (id && (await this.users.findOneBy({ id }))) || undefined;
      next(req.viewer ? undefined : unauthorized('Send a valid token, as in "Authorization: Token …"'));
    };

  login = async ({ user: { email, password } }: Requests.Login): Promise<UserResponse> => {
    const user = await this.users.findOneBy({ email });
    if (!(await matches(password, user?.passwordHash)) || !user) throw unauthorized('email or password is wrong');
    return this.current({ viewer: user });
  };

  create = async ({ user: { password, ...fields } }: Requests.CreateUser): Promise<UserResponse> => {
    const user = this.users.create({ ...fields, passwordHash: await hashOf(password) });
    return this.current({ viewer: await this.users.save(user) });
  };

  current = ({ viewer }: Requests.GetCurrentUser): UserResponse => ({
    user: Object.assign(viewer, { token: tokenFor(viewer.id, this.secret) }),
  });

  update = async ({ viewer, user: { password, ...fields } }: Requests.UpdateCurrentUser): Promise<UserResponse> => {
    const changes = { ...fields, passwordHash: password && (await hashOf(password)) };
    await this.users.update(viewer.id, changes);
    return this.current({ viewer: this.users.merge(viewer, changes) });
  };

  profile = async ({ username, viewer }: Requests.GetProfileByUsername): Promise<ProfileResponse> => ({
    profile: (await this.named(username)).seenBy(viewer),
  });

  follow = (request: Requests.FollowUserByUsername): Promise<ProfileResponse> => this.setFollowing(request, true);

  unfollow = (request: Requests.UnfollowUserByUsername): Promise<ProfileResponse> => this.setFollowing(request, false);

  private async setFollowing(request: Requests.FollowUserByUsername, follows: boolean): Promise<ProfileResponse> {
    const followers = this.users
      .createQueryBuilder()
      .relation('followers')
      .of(await this.named(request.username));
    await followers.addAndRemove(follows ? request.viewer : [], request.viewer);
    return this.profile(request);
  }

  private async named(username: string): Promise<UserEntity> {
    const user = await this.users.findOneBy({ username });
    if (!user) throw new HttpError(404, 'NotFound', 'There is no such user');
    return user;
  }
}
