import { extname } from 'node:path';
import type { Format } from '../formats/format';
import { FormatStack, readerStackFor } from '../formats/registry';
import { ANY } from '../model/shape';
import type { UploadedFile } from '../model/uploaded-file';

/** How a file's content is read. */
export interface FileFormat {
  readonly mediaType: string;
  readonly readers: readonly Format[];
}

/** These say nothing of a file, or are forms themselves. */
const NO_DOCUMENTS = ['text', 'bytes', 'form', 'multipart'];

/** By the file's media type, else by its name: a browser sends whatever the system says of the extension, or nothing. */
export function formatOfFile(
  { type: label, name }: Pick<UploadedFile, 'type' | 'name'>,
  stacks: readonly FormatStack[],
  type = ANY,
): FileFormat | undefined {
  const able = stacks.filter((stack) => !NO_DOCUMENTS.includes(stack.name));
  const extension = extname(name).slice(1).toLowerCase();
  const mediaType = extension === 'tsv' ? 'text/tab-separated-values' : label.toLowerCase();
  const stack = readerStackFor(mediaType, type, able) ?? able.find(({ suffixes }) => suffixes.includes(extension));
  return stack && { mediaType, readers: stack.readersFor(type) };
}
