import { randomBytes, scrypt, timingSafeEqual } from 'node:crypto';
import { promisify } from 'node:util';
import jwt from 'jsonwebtoken';

const derive = promisify<string, Buffer, number, Buffer>(scrypt);

export async function hashOf(password: string): Promise<string> {
  const salt = randomBytes(16);
  return Buffer.concat([salt, await derive(password, salt, 32)]).toString('base64');
}

/** With no hash it takes as long, so the time does not tell whether an account exists. */
export async function matches(password: string, hash: string | undefined): Promise<boolean> {
  const stored = hash ? Buffer.from(hash, 'base64') : randomBytes(48);
  return timingSafeEqual(await derive(password, stored.subarray(0, 16), 32), stored.subarray(16));
}

export const tokenFor = (userId: number, secret: string): string =>
  jwt.sign({}, secret, { subject: String(userId), expiresIn: '7d' });

/** The id in a token, unless it is forged or has expired. */
export function userIdIn(token: string, secret: string): number | undefined {
  try {
    return Number(jwt.verify(token, secret, { algorithms: ['HS256'] }).sub);
  } catch {
    return undefined;
  }
}
