import { csvFormat } from './csv/csv-format';
import { multipartFormat } from './form/multipart-format';
import { formFormat } from './form/urlencoded';
import type { Format } from './format';
import { htmlFormat } from './html/html-format';
import { jsonFormat } from './json';
import { jsonLinesFormat } from './json-lines';
import { jsvFormat } from './jsv/jsv-format';
import { bytesFormat, textFormat } from './raw';
import { xmlFormat } from './xml/xml-format';

/** In order of preference. */
export const BUILT_IN_FORMATS: readonly Format[] = [
  jsonFormat,
  xmlFormat,
  jsvFormat,
  csvFormat,
  jsonLinesFormat,
  htmlFormat,
  formFormat,
  multipartFormat,
  textFormat,
  bytesFormat,
];
