import { randomUUID } from 'node:crypto';
import { IsString } from 'class-validator';
import type { RequestHandler } from 'express';
import { handle, HttpError } from 'express-dto-binder';

declare module 'express-serve-static-core' {
  interface Request {
    user?: string;
  }
}

class Login {
  @IsString() name!: string;
  @IsString() password!: string;
}

const sessions = new Map<string, string>();

export const login = handle(
  Login,
  ({ name, password }) => {
    // A real app looks the user up, and checks a password hash.
    if (password !== 'demo') throw new HttpError(401, 'WrongPassword', 'The name or the password is wrong');
    const token = randomUUID();
    sessions.set(token, name);
    return { token };
  },
  { docs: { security: [] } },
);

export const requireLogin: RequestHandler = (req, _res, next) => {
  const user = sessions.get(req.get('Authorization')?.replace(/^Bearer /, '') ?? '');
  if (user === undefined) throw new HttpError(401, 'Unauthorized', 'Log in first');
  req.user = user;
  next();
};
