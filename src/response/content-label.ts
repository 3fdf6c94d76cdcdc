import type { ServerResponse } from 'node:http';

/** Node checks a constant faster than a string that has just been joined. */
const JSON_TYPE = 'application/json; charset=utf-8';

/** A quoted value may have a semicolon. */
const PARAMETER = /;(?:"(?:[^"\\]|\\.)*"|[^;])*/g;

/** JSON:API has its clients refuse any parameter but its own. */
const FORBIDS_CHARSET = 'application/vnd.api+json';

/** A Content-Type in lower case and without parameters. */
export const mediaTypeIn = (contentType: string): string => contentType.split(';', 1)[0]!.trim().toLowerCase();

/**
 * Sets the Content-Type to `mediaType`, or with none keeps the one on `res`. Parameters that the app has given that type
 * stay, but text is always sent as UTF-8 and says so.
 */
export function label(res: ServerResponse, mediaType: string | undefined, isText: boolean): void {
  const given = res.getHeader('content-type')?.toString();
  if (given === undefined && isText && mediaType === 'application/json')
    return void res.setHeader('Content-Type', JSON_TYPE);
  const parameters = given !== undefined && mediaTypeIn(given) === mediaType ? given.replace(/^[^;]*/, '') : '';
  const type = mediaType === undefined ? (given ?? 'application/octet-stream') : mediaType + parameters;
  if (!isText) return void res.setHeader('Content-Type', type);
  const bare = type.replace(PARAMETER, (parameter) => (/^;\s*(charset\s*=|$)/i.test(parameter) ? '' : parameter));
  res.setHeader('Content-Type', mediaTypeIn(type) === FORBIDS_CHARSET ? bare : `${bare}; charset=utf-8`);
}
