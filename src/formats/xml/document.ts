import type { XmlOptions } from '../../model/xml-options';
import { isContainer } from '../../model/scalars/scalar-text';
import { typeAt, type ValueType } from '../../model/shape';
import type { ReadContext, WriteContext } from '../format';
import { fitAsParsed } from './early-fit';
import type { XmlElement } from './element';
import { propertyElementName } from './names';
import { PlainDialect } from './plain-dialect';
import { fitDocument, fitRoot } from './root';
import { asDeclared } from './spelling';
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
  const { type, limits, dialect } = context;
  const spell = dialect?.xmlSpeller ?? asDeclared;
  context.locate((path) => placeInXml(type, path));
  return fitAsParsed(text, limits.depth, type, spell, (root) => fitDocument(root, type, spell));
}

/** Reads one element of a larger document, whatever its name. */
export function readElement(element: XmlElement, context: Pick<ReadContext, 'type' | 'locate'>): unknown {
  context.locate((path) => placeInXml(context.type, path));
  return fitRoot(element, context.type, asDeclared);
}

/** Writes a projected value as an element that declares all its namespaces. */
export function writeElement(value: unknown, context: Pick<WriteContext, 'type' | 'limits' | 'shapeOf'>): string {
  const dialect = new PlainDialect((object) => context.shapeOf(object));
  return new XmlWriter(dialect).root(dialect.rootOf(value, context.type, 'Response'), value, context.limits.expansion);
}

export function writeXml(value: unknown, context: WriteContext): string {
  const document = writeElement(value, context);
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
      // These have no element of their own.
      if (as === 'group' || as === 'any' || as === 'anyAttribute') return undefined;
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
