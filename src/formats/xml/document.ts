import type { XmlOptions } from '../../model/annotations';
import { isContainer } from '../../model/scalars/scalar-text';
import type { ReadContext, WriteContext } from '../format';
import { fitDocument } from './fit';
import { parseXml } from './parse';
import { placeInXml } from './place';
import { PlainDialect } from './plain-dialect';
import { XmlWriter } from './writer';

export const XML_DECLARATION = '<?xml version="1.0" encoding="utf-8"?>';

/** `document` starts with its root, whose name the DOCTYPE repeats. */
function doctypeOf(declared: XmlOptions['doctype'], document: string): string {
  if (declared === undefined) return '';
  const ids =
    typeof declared === 'string' ? `SYSTEM "${declared}"` : `PUBLIC "${declared.publicId}" "${declared.systemId}"`;
  return `<!DOCTYPE ${/[^<\s/>]+/.exec(document)![0]} ${ids}>`;
}

export function readXml(text: string, context: ReadContext): unknown {
  context.locate((path) => placeInXml(context.type, path));
  return fitDocument(parseXml(text, context.limits.depth), context.type);
}

export function writeXml(value: unknown, context: WriteContext): string {
  const dialect = new PlainDialect((object) => context.shapeOf(object));
  const root = dialect.rootOf(value, context.type, 'Response');
  const document = new XmlWriter(dialect).root(root, value, context.limits.expansion);
  const shape = isContainer(value) ? context.shapeOf(value) : undefined;
  return XML_DECLARATION + doctypeOf(shape?.xml.doctype, document) + document;
}
