import { lazy } from '../../runtime/lazy';
import type { Format } from '../format';
import type * as Documents from './document';

const documents = lazy(() => require('./document') as typeof Documents);

/** A declaration that can be read as ASCII is not UTF-16, whatever it says. .NET writes many such. */
function declaredCharset(bytes: Buffer): string | undefined {
  const label = /^\s*<\?xml[^>]*?\sencoding\s*=\s*["']([^"']+)["']/.exec(bytes.toString('latin1', 0, 200))?.[1];
  return label && /^(utf-?(16|32)|ucs|unicode)/i.test(label) ? undefined : label;
}

export const xmlFormat: Format = {
  name: 'xml',
  mediaTypes: ['application/xml', 'text/xml'],
  rich: true,
  checksDepth: true,
  charsetOf: declaredCharset,
  read: (text, context) => documents().readXml(text, context),
  write: (value, context) => documents().writeXml(value, context),
};
