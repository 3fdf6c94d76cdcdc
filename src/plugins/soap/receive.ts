// Reads a request's envelope as text, before its operation is known.
import type { IncomingMessage } from 'node:http';
import { parse as parseContentType } from 'content-type';
import { Router, type Request, type Response } from 'express';
import { HttpError, refusal } from '../../errors/http-error';
import { decodeText, guessFor } from '../../formats/text/charset';
import { xmlFormat } from '../../formats/xml/xml-format';
import { tooLarge } from '../../input/limits';
import { getRawBody, negotiate } from '../../public';
import { NO_PATH } from '../../routing/route-template';
import { SOAP_11, SOAP_12, type Version } from './envelope';
import { MTOM_TYPE, packageLimit, readPackage, type MtomPackage } from './mtom';
import type { SoapService } from './service';

/** A page of another site can send none of these without a preflight. The other version's type is taken too, so that it gets a VersionMismatch Fault. */
const MEDIA_TYPES = [SOAP_11.mediaType, SOAP_12.mediaType, 'application/xml'];

export const packages = new WeakMap<IncomingMessage, MtomPackage>();

const readers = new Map<number, Router>();

/** Reads the body under the widest limit. A router's options end with it, so each operation keeps its own. */
async function bytesOf(req: Request, res: Response, body: number): Promise<Buffer> {
  if (!readers.has(body)) {
    const reader = Router().use(negotiate({ limits: { body } }), function readMessage(req, _res, next) {
      getRawBody(req).then(() => next(), next);
    });
    readers.set(body, reader.use(NO_PATH, negotiate()));
  }
  const failure = await new Promise<unknown>((resolve) => readers.get(body)!(req, res, resolve));
  if (failure) throw failure as Error;
  return req.rawBody!;
}

async function packageBytesOf(req: Request, res: Response, { limits }: SoapService): Promise<Buffer> {
  // A few compressed bytes must not fill all the room that attachments have.
  if ((req.headers['content-encoding'] ?? 'identity') !== 'identity') return bytesOf(req, res, limits.body);
  const limit = packageLimit(limits);
  return bytesOf(req, res, limit).catch((error: unknown) => {
    const isTooLarge = error instanceof HttpError && error.status === 413;
    throw isTooLarge
      ? tooLarge('The message with its attachments', limit, 'limits.body, limits.files and limits.fileSize')
      : error;
  });
}

/** MTOM keeps SOAP 1.2's Content-Type, with the action, in a parameter of its own. */
function actionOf(req: Request, ...labels: Readonly<Record<string, string>>[]): string {
  const inner = labels.map((label) => parseContentType(label['start-info'] ?? label.type ?? '').parameters);
  const action = [...labels, ...inner].find((label) => label.action)?.action ?? req.get('SOAPAction') ?? '';
  return action.trim().replace(/^"(.*)"$/, '$1');
}

export async function receive(
  req: Request,
  res: Response,
  version: Version,
  service: SoapService,
  takesMtom: boolean,
): Promise<{ text: string; action: string }> {
  const { type, parameters } = parseContentType(req.headers['content-type'] ?? '');
  const decode = (bytes: Buffer, charset?: string): string =>
    decodeText(bytes, charset, guessFor([xmlFormat], service.charset));
  if (takesMtom && type === MTOM_TYPE) {
    const found = await readPackage(await packageBytesOf(req, res, service), parameters, service.limits);
    packages.set(req, found);
    return {
      text: decode(found.envelope, found.parameters.charset),
      action: actionOf(req, parameters, found.parameters),
    };
  }
  if (!MEDIA_TYPES.includes(type)) {
    throw refusal(
      'UnsupportedMediaType',
      `A SOAP ${version.number} message needs the Content-Type ${version.mediaType}`,
      { headers: { Accept: version.mediaType } },
    );
  }
  // `express.text()` has decoded it.
  const isDecoded = typeof req.body === 'string' && req.readableEnded;
  const text = isDecoded
    ? (req.body as string)
    : decode(await bytesOf(req, res, service.limits.body), parameters.charset);
  return { text, action: actionOf(req, parameters) };
}
