import { lazy } from '../runtime/lazy';
import { csvFormat } from './csv/csv-format';
import type * as Reader from './form/multipart';
import { formFormat } from './form/urlencoded';
import type { Format } from './format';
import type * as Pages from './html/page';
import { jsonFormat } from './json/json-format';
import { jsonLinesFormat } from './json/json-lines';
import { jsvFormat } from './jsv/jsv-format';
import { sseFormat } from './sse/sse-format';
import { xmlFormat } from './xml/xml-format';

/** For a `@MessageBody()` string. */
const textFormat: Format = {
  name: 'text',
  mediaTypes: ['text/plain'],
  canRead: (_, type) => type.kind === 'string',
  read: (text) => text,
};

/** For a `@MessageBody()` Buffer. */
const bytesFormat: Format = {
  name: 'bytes',
  mediaTypes: ['application/octet-stream'],
  canRead: (_, type) => type.kind === 'bytes',
  readBytes: (bytes) => bytes,
};

const pages = lazy(() => require('./html/page') as typeof Pages);

const htmlFormat: Format = {
  name: 'html',
  mediaTypes: ['text/html'],
  rich: true,
  write: (value, context) => pages().page(value, context),
};

const reader = lazy(() => require('./form/multipart') as typeof Reader);

const multipartFormat: Format = {
  name: 'multipart',
  mediaTypes: ['multipart/form-data'],
  checksDepth: true,
  readStream: (stream, context) => reader().readMultipart(stream, context),
  readHeld: (bytes, context) => reader().readMultipart([bytes], context),
};

/** In order of preference. */
export const BUILT_IN_FORMATS: readonly Format[] = [
  jsonFormat,
  xmlFormat,
  jsvFormat,
  csvFormat,
  jsonLinesFormat,
  htmlFormat,
  sseFormat,
  formFormat,
  multipartFormat,
  textFormat,
  bytesFormat,
];
