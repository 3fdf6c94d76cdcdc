// A file input whose field names a class or a list holds a document, and is no upload.
import { HttpError } from '../errors/http-error';
import { documentTooLarge, takesDocument, targetOf, type FormEntry } from '../formats/form/entries';
import { splitKey } from '../formats/form/keys';
import type { FormatStack } from '../formats/registry';
import { assertDepth, type Limits } from '../input/limits';
import { asSent, locatorBy, markTyped, Unreadable, type Locator } from '../input/read-marks';
import type { UploadedFile } from '../input/uploaded-file';
import type { ValueType } from '../model/shape';
import { formatOfFile, type FileFormat } from './files';

type DecodeFile = (type: ValueType, format: FileFormat, content: string | Buffer) => FileContent | Promise<FileContent>;

interface FileContent extends Locator {
  readonly value: unknown;
  readonly typed: boolean;
}

interface DocumentOptions {
  readonly limits: Readonly<Limits>;
  readonly stacks: readonly FormatStack[];
}

/** These are faults of one file, and are listed with the form's other bad fields. */
const OF_ONE_FILE = ['MalformedBody', 'InvalidEncoding', 'UnsupportedMediaType'];

async function readDocument(
  file: UploadedFile,
  type: ValueType,
  stacks: readonly FormatStack[],
  decode: DecodeFile,
): Promise<FileContent> {
  const refuse = (problem: string): FileContent => ({ value: new Unreadable(problem, null), typed: false });
  const format = formatOfFile(file, stacks, type);
  if (!format?.readers.length) {
    const choices = stacks.filter(
      ({ mediaTypes }) => formatOfFile({ type: mediaTypes[0]!, name: '' }, stacks, type)?.readers.length,
    );
    return refuse(`must be a file in one of these formats: ${choices.map(({ name }) => name).join(', ')}`);
  }
  if (file.size === 0) return refuse('is an empty file');
  try {
    return await decode(type, format, 'read' in format.readers[0]! ? await file.text() : await file.bytes());
  } catch (error) {
    if (!(error instanceof HttpError && OF_ONE_FILE.includes(error.code))) throw error;
    return refuse(`cannot be read. ${error.message.replace(/^The body/, 'The file')}`);
  }
}

/** Puts what each such file holds in the file's place. Together they are bound by `limits.body`. */
export async function readDocuments(
  entries: readonly FormEntry[],
  root: ValueType,
  { limits, stacks }: DocumentOptions,
  decode: DecodeFile,
): Promise<{ fields: FormEntry[]; locator: Locator }> {
  const fields: FormEntry[] = [];
  const places: { steps: readonly string[]; document: FileContent }[] = [];
  let size = 0;
  for (const entry of entries) {
    const { name } = entry;
    const target = 'file' in entry ? targetOf(name, root, limits.depth) : undefined;
    if (!('file' in entry) || !target?.property || !takesDocument(target)) {
      fields.push(entry);
      continue;
    }
    if ((size += entry.file.size) > limits.body) throw documentTooLarge(name, limits.body);
    const document = await readDocument(entry.file, target.type, stacks, decode);
    if (!(document.value instanceof Unreadable)) assertDepth(asSent(document.value), limits.depth, target.level + 1);
    fields.push({ name, document: document.typed ? markTyped(document.value) : document.value });
    places.push({ steps: splitKey(name.toLowerCase(), root, limits.depth), document });
  }
  const locator = locatorBy((path) => {
    const place = places.find(({ steps }) => steps.every((step, index) => step === String(path[index]).toLowerCase()));
    return [place?.document ?? {}, path.slice(place?.steps.length)];
  });
  return { fields, locator };
}
