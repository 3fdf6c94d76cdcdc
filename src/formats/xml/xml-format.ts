import type { XmlOptions } from '../../model/annotations';
import { isContainer } from '../../model/scalars/scalar-text';
import type { Format } from '../format';
import { fitDocument } from './fit';
import { parseXml } from './parse';
import { placeInXml } from './place';
import { PlainDialect } from './plain-dialect';
import { XmlWriter } from './writer';

export const XML_DECLARATION = '<?xml version="1.0" encoding="utf-8"?>';

/** A declaration that can be read as ASCII is not UTF-16, whatever it says. .NET writes many such. */
export function declaredCharset(bytes: Buffer): string | undefined {
  const label = /^\s*<\?xml[^>]*?\sencoding\s*=\s*["']([^"']+)["']/.exec(bytes.toString('latin1', 0, 200))?.[1];
  return label && /^(utf-?(16|32)|ucs|unicode)/i.test(label) ? undefined : label;
}

/** `document` starts with its root, whose name the DOCTYPE repeats. */
function doctypeOf(declared: XmlOptions['doctype'], document: string): string {
  if (declared === undefined) return '';
  const ids =
    typeof declared === 'string' ? `SYSTEM "${declared}"` : `PUBLIC "${declared.publicId}" "${declared.systemId}"`;
  return `<!DOCTYPE ${/[^<\s/>]+/.exec(document)![0]} ${ids}>`;
}

export const xmlFormat: Format = {
  name: 'xml',
  mediaTypes: ['application/xml', 'text/xml'],
  rich: true,
  checksDepth: true,
  charsetOf: declaredCharset,
  read(text, context) {
    context.locate((path) => placeInXml(context.type, path));
    return fitDocument(parseXml(text, context.limits.depth), context.type);
  },
  write(value, context) {
    const dialect = new PlainDialect((object) => context.shapeOf(object));
    const root = dialect.rootOf(value, context.type, 'Response');
    const document = new XmlWriter(dialect).root(root, value, context.limits.expansion);
    const shape = isContainer(value) ? context.shapeOf(value) : undefined;
    return XML_DECLARATION + doctypeOf(shape?.xml.doctype, document) + document;
  },
};
