import { typeAt, type ValueType } from '../../model/shape';
import { propertyElementName } from './names';

/**
 * A field's place in the document's own names, such as `at Ln[2]/@Qty`. It is undefined where `@Xml` renames nothing on
 * the way, since the field's name says it all then.
 */
export function placeInXml(root: ValueType, path: readonly (string | number)[]): string | undefined {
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
