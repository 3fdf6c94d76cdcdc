// MTOM requests: an envelope whose binary values are other parts of a multipart/related body.
import { Readable } from 'node:stream';
import { parse as parseContentType } from 'content-type';
import { refusal, type HttpError } from '../../errors/http-error';
import { partsOf } from '../../formats/form/parts';
import { namespaceOf, type XmlElement } from '../../formats/xml/element';
import { DEFAULT_LIMITS, tooLarge } from '../../input/limits';
import type { Limits } from '../../public';
import { clip } from '../../runtime/plain-data';

export const MTOM_TYPE = 'multipart/related';
const XOP = 'http://www.w3.org/2004/08/xop/include';

/** Room for the headers and the boundaries of the parts. */
const OVERHEAD = 16 * 1024;

type MtomLimits = Pick<Limits, 'body' | 'files' | 'fileSize'>;

export interface MtomPackage {
  readonly envelope: Buffer;
  /** The parameters of the envelope's Content-Type. */
  readonly parameters: Readonly<Record<string, string>>;
  /** By Content-ID. */
  readonly attachments: ReadonlyMap<string, Buffer>;
}

/** The attachments are held in memory, so together they get no more than one file may have, or than that limit's default. */
export const packageLimit = ({ body, files, fileSize }: MtomLimits): number =>
  body + OVERHEAD + Math.min(files * fileSize, Math.max(fileSize, DEFAULT_LIMITS.fileSize));

const malformed = (problem: string): HttpError => refusal('MalformedBody', `The MTOM message is not valid: ${problem}`);

const idOf = (header = ''): string => header.trim().replace(/^<(.*)>$/, '$1');

function assertCount(count: number, { files }: MtomLimits): void {
  if (count > files) throw refusal('PayloadTooLarge', `The message has more than ${files} attachments (limits.files)`);
}

export function assertWithin({ envelope, attachments }: MtomPackage, limits: MtomLimits): void {
  if (envelope.length > limits.body) throw tooLarge('The envelope', limits.body, 'limits.body');
  assertCount(attachments.size, limits);
  for (const { length } of attachments.values()) {
    if (length > limits.fileSize) throw tooLarge('An attachment', limits.fileSize, 'limits.fileSize');
  }
}

async function contentOf(chunks: AsyncIterable<Buffer>, encoding = 'binary'): Promise<Buffer> {
  if (!/^\s*(?:binary|[78]bit|base64)\s*$/i.test(encoding))
    throw malformed(`A part is in the encoding ${clip(encoding)}`);
  const all: Buffer[] = [];
  for await (const chunk of chunks) all.push(chunk);
  const bytes = all.length === 1 ? all[0]! : Buffer.concat(all);
  return /base64/i.test(encoding) ? Buffer.from(bytes.toString('latin1'), 'base64') : bytes;
}

/** `parameters` are those of the request's Content-Type. */
export async function readPackage(
  bytes: Buffer,
  { boundary, start }: Readonly<Record<string, string>>,
  limits: MtomLimits,
): Promise<MtomPackage> {
  if (!boundary || boundary.length > 200) throw malformed('The Content-Type has no usable boundary');
  const attachments = new Map<string, Buffer>();
  let root: Omit<MtomPackage, 'attachments'> | undefined;
  try {
    for await (const { headers, content } of partsOf(Readable.from([bytes]), boundary)) {
      const id = idOf(headers.get('content-id'));
      const held = await contentOf(content, headers.get('content-transfer-encoding'));
      if (!root && (!start || id === idOf(start))) {
        root = { envelope: held, parameters: parseContentType(headers.get('content-type') ?? '').parameters };
      } else if (attachments.has(id)) throw malformed('Two parts have one Content-ID');
      else assertCount(attachments.set(id, held).size, limits);
    }
  } catch (error) {
    throw error instanceof SyntaxError ? malformed(error.message) : error;
  }
  if (!root) throw malformed('No part has the Content-ID that "start" names');
  const found = { ...root, attachments };
  assertWithin(found, limits);
  return found;
}

const unescaped = (id: string): string =>
  id.replace(/%([0-9a-f]{2})/gi, (_, hex: string) => String.fromCharCode(parseInt(hex, 16)));

/** The document with base64 in the place of each `xop:Include`. A part can be included once, and must be. */
export function withAttachments(root: XmlElement, { attachments }: MtomPackage): XmlElement {
  const unused = new Map(attachments);
  const resolved = (element: XmlElement): XmlElement => {
    const include = element.children.find((child) => child.name === 'Include' && namespaceOf(child) === XOP);
    if (!include) {
      const children = element.children.map(resolved);
      return children.some((child, at) => child !== element.children[at])
        ? { ...element, children, markup: undefined }
        : element;
    }
    if (element.children.length > 1 || element.text.trim())
      throw malformed(`<${clip(element.name)}> holds more than its xop:Include`);
    const id = /^cid:(.*)/is.exec(include.attributes.href?.trim() ?? '')?.[1];
    if (id === undefined) throw malformed('The href of an xop:Include must start with cid:');
    const key = attachments.has(id) ? id : unescaped(id);
    const bytes = unused.get(key);
    if (!bytes) throw malformed(`The part ${clip(key)} is ${attachments.has(key) ? 'included twice' : 'missing'}`);
    unused.delete(key);
    return { ...element, children: [], text: bytes.toString('base64'), markup: undefined };
  };
  const whole = resolved(root);
  for (const id of unused.keys()) throw malformed(`No xop:Include names the part ${clip(id)}`);
  return whole;
}
