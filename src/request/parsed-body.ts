import { fitFields, type FieldOptions } from '../formats/form/fit';
import { targetOf } from '../formats/form/multipart';
import type { Pair } from '../formats/form/pairs';
import { assertIsForm } from '../formats/form/urlencoded';
import { assertDepth } from '../model/limits';
import { isPlainObject } from '../model/plain-data';
import type { ValueType } from '../model/shape';
import { assertFileSize, StoredFile, type FileStore } from './files';
import type { BodyRequest } from './request-body';

interface MulterFile {
  fieldname: string;
  originalname: string;
  mimetype: string;
  size: number;
  buffer?: Buffer;
  path?: string;
}

/** What an earlier parser made of the body, or `undefined` if it left nothing or only the bytes. */
export function parsedBodyOf(req: BodyRequest): unknown {
  const { body } = req;
  if (typeof body !== 'object' || body === null || body instanceof Uint8Array) return undefined;
  if (!isPlainObject(body) || Object.keys(body).length > 0) return body;
  // Express 4's parsers put `{}` on every request, also on one that they do not read. multer's has no prototype.
  const isReal =
    req._body === true || Object.getPrototypeOf(body) === null || !(Number(req.headers['content-length']) > 8);
  return isReal && req.rawBody === undefined ? body : undefined;
}

/** Takes a parsed form apart again, so that it is read by the same rules as any other. */
function pairsOf(value: unknown, key: string): Pair[] {
  if (typeof value !== 'object' || value === null) return [[key, value]];
  if (Array.isArray(value) && value.every((item) => typeof item !== 'object')) {
    return value.map((item: unknown) => [key.endsWith('[]') ? key : `${key}[]`, item]);
  }
  return Object.entries(value).flatMap(([name, item]) => pairsOf(item, key === '' ? name : `${key}[${name}]`));
}

function multerFiles(req: BodyRequest): MulterFile[] {
  const { file, files } = req as { file?: MulterFile; files?: MulterFile[] | Record<string, MulterFile[]> };
  const all = [file, ...(Array.isArray(files) ? files : Object.values(files ?? {}).flat())];
  return all.filter((found): found is MulterFile => (found?.buffer ?? found?.path) !== undefined);
}

/** Fits a form that `express.urlencoded()` or multer has parsed. multer's files stay its own to remove. */
export function fitParsedForm(
  req: BodyRequest,
  type: ValueType,
  options: FieldOptions,
  store: () => FileStore,
): unknown {
  const { limits } = options;
  assertDepth(req.body, limits.depth);
  const pairs = pairsOf(req.body, '');
  if (pairs.length === 1) assertIsForm(pairs[0]![0]);
  for (const { fieldname: field, originalname, mimetype, size, buffer, path } of multerFiles(req)) {
    const { property } = targetOf(field, type, limits.depth);
    const info = {
      field,
      name: originalname,
      type: mimetype,
      maxSize: property?.upload?.maxSize as number | undefined,
    };
    assertFileSize(info, size, limits);
    const file = new StoredFile(info, size, buffer ?? path!);
    store().files.push(file);
    if (property) pairs.push([field, file]);
  }
  return fitFields(pairs, type, options);
}
