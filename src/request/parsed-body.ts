import type { FormEntry } from '../formats/form/entries';
import { headerText } from '../formats/form/pairs';
import { assertIsForm } from '../formats/form/urlencoded';
import { assertBounded, tooLarge, tooManyFields, type Limits } from '../input/limits';
import { clip, isPlainObject } from '../runtime/plain-data';
import type { BodyRequest } from './body-stream';
import { StoredFile, type FileStore } from './files';

/** A file as multer describes it, or as express-fileupload does. */
interface ForeignFile {
  fieldname?: string;
  originalname?: string;
  name?: string;
  mimetype: string;
  size: number;
  buffer?: Buffer;
  data?: Buffer;
  path?: string;
  tempFilePath?: string;
  truncated?: boolean;
}

type WithFiles = { file?: ForeignFile; files?: ForeignFile[] | Record<string, ForeignFile | ForeignFile[]> | null };

/** Express 4's parsers put `{}` on every request, also on one that they do not read. multer's has no prototype. */
function isPlaceholder(req: BodyRequest, body: object): boolean {
  if (req._body === true || Object.getPrototypeOf(body) === null) return false;
  const isExpress4 = 'param' in req;
  const couldBeEmpty = isExpress4
    ? Number(req.headers['content-length']) <= '{\r\n}\r\n'.length
    : /json|urlencoded/i.test(String(req.headers['content-type']));
  return !couldBeEmpty;
}

/** What an earlier parser made of the body, or `undefined` if it left nothing, or only bytes or text. */
export function parsedBodyOf(req: BodyRequest): unknown {
  const { body } = req;
  // express-fileupload makes no body for a form that has only files.
  if ((req as WithFiles).files && typeof (body ?? {}) === 'object' && !(body instanceof Uint8Array)) return body ?? {};
  if (body === null || typeof body === 'string' || body instanceof Uint8Array) return undefined;
  if (!isPlainObject(body) || Object.keys(body).length > 0) return body;
  return req.rawBody !== undefined || isPlaceholder(req, body) ? undefined : body;
}

/** Takes a parsed form apart again, so that it is read by the same rules as any other. */
function fieldsOf(value: unknown, name: string): { name: string; value: unknown }[] {
  if (typeof value !== 'object' || value === null) return [{ name, value }];
  // Entries, because multer makes `ids[900000000]` an array of that length.
  const entries: [string, unknown][] = Object.entries(value);
  const isRepeat =
    Array.isArray(value) && entries.length === value.length && entries.every(([, item]) => typeof item !== 'object');
  if (isRepeat) return entries.map(([, item]) => ({ name: name.endsWith('[]') ? name : `${name}[]`, value: item }));
  return entries.flatMap(([key, item]) => fieldsOf(item, name === '' ? key : `${name}[${key}]`));
}

/** The files that another parser has put in memory or on disk. They stay its own to remove. */
function foreignFiles(req: BodyRequest, store: () => FileStore): StoredFile[] {
  const { file, files } = req as WithFiles;
  return [['', file] as const, ...Object.entries<ForeignFile | ForeignFile[]>({ ...(files as object) })].flatMap(
    ([key, held]) =>
      [held ?? []].flat().flatMap((found) => {
        const { fieldname = key, originalname = found.name, mimetype: type, size } = found;
        const content = found.buffer ?? found.path ?? (found.tempFilePath || found.data);
        if (originalname === undefined || content === undefined) return [];
        const field = headerText(fieldname);
        if (found.truncated) throw tooLarge(`The file in "${clip(field)}"`, size, "the upload middleware's fileSize");
        return new StoredFile({ field, name: headerText(originalname), type }, size, content, store());
      }),
  );
}

/** The parts of a form that `express.urlencoded()`, multer or express-fileupload has parsed. */
export function entriesOfParsed(req: BodyRequest, form: unknown, limits: Limits, store: () => FileStore): FormEntry[] {
  assertBounded(form, limits);
  const fields = fieldsOf(form, '');
  if (fields.length > limits.fields) throw tooManyFields(limits.fields);
  const [first] = fields;
  if (first) assertIsForm(first.value === '' ? first.name : `${first.name}=`);
  const files = foreignFiles(req, store);
  for (const file of files) store().add(file, limits);
  return [...fields, ...files.map((file) => ({ name: file.field, file }))];
}
