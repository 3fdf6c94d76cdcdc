import type { XmlOptions } from '../../model/xml-options';
import { isContainer } from '../../model/scalars/scalar-text';
import { typeAt, type ValueType } from '../../model/shape';
import type { ReadContext, WriteContext } from '../format';
import { fitDocument } from './fit';
import { propertyElementName } from './names';
import { parseXml } from './parse';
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
  return fitDocument(parseXml(text, context.limits.depth), context.type, context.dialect?.xmlSpeller);
}

export function writeXml(value: unknown, context: WriteContext): string {
  const dialect = new PlainDialect((object) => context.shapeOf(object));
  const root = dialect.rootOf(value, context.type, 'Response');
  const document = new XmlWriter(dialect).root(root, value, context.limits.expansion);
  const shape = isContainer(value) ? context.shapeOf(value) : undefined;
  return XML_DECLARATION + doctypeOf(shape?.xml.doctype, document) + document;
}

/**
 * A field's place in the document's own names, such as `at Ln[2]/@Qty`. It is undefined where `@Xml` renames nothing on
 * the way, since the field's name says it all then.
 */
function placeInXml(root: ValueType, path: readonly (string | number)[]): string | undefined {
  let type = root;
  let place = '';
  let renamed = false;
  for (const step of path) {
    const key = String(step);
    if (type.kind === 'object' || type.kind === 'union') {
      const shapes = type.kind === 'object' ? [type.shape] : type.variants.map(({ shape }) => shape);
      const property = shapes.map((shape) => shape.find(key)).find(Boolean);
      if (!property) return undefined;
      const { as, name } = property.xml;
      renamed ||= as === 'text' || name !== undefined;
      place += as === 'text' ? '/text()' : `/${as === 'attribute' ? '@' : ''}${propertyElementName(property)}`;
    } else {
      // A record's key is the client's own text, and the field's name has it already.
      place += typeof step === 'number' ? `[${step + 1}]` : '/*';
    }
    type = typeAt(type, key);
  }
  return renamed ? `at ${place.replace(/^\//, '')}` : undefined;
}
