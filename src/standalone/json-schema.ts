import type { Direction } from '../model/metadata/transformer-metadata';
import type { DtoClass, Shape } from '../model/shape';
import type { Settings } from '../options/settings';
import { Components } from '../schema/components';
import type { Schema } from '../schema/json-schema';
import { Schemas } from '../schema/schemas';

/** Each draft's URI, and its keyword for named schemas. The keywords that are written mean the same in both. */
const DRAFTS = new Map([
  ['draft-2020-12', ['https://json-schema.org/draft/2020-12/schema', '$defs'] as const],
  ['draft-07', ['http://json-schema.org/draft-07/schema#', 'definitions'] as const],
]);

function inputSchema(shape: Shape, schemas: Schemas): Schema {
  if (shape.body) return schemas.ofProperty(shape, shape.body);
  const without = shape.properties.filter(({ from }) => from && from.source !== 'body');
  return schemas.ofClass(shape, { without, tolerated: without });
}

/** A JSON Schema that stands by itself: of what `parse` takes, or of what `serialize` makes of the instance. */
export function jsonSchemaOf(
  type: DtoClass,
  { model, options }: Settings,
  direction: Direction,
  target: string,
): Schema {
  const [$schema, keyword] = DRAFTS.get(target) ?? [];
  if (!keyword) {
    throw new TypeError(
      `standardSchema() has no JSON Schema for "${target}". It has: ${[...DRAFTS.keys()].join(', ')}.`,
    );
  }
  const components = new Components(`#/${keyword}/`);
  const schemas = new Schemas({ components, direction, options, xml: false, isBare: true });
  const shape = model.shapeOf(type, direction);
  const root = direction === 'in' ? inputSchema(shape, schemas) : schemas.ofClass(shape);
  // This spells the references, and drops what is undefined.
  const [named, { $ref, ...own }] = JSON.parse(JSON.stringify([components.finish(), root])) as [Schema, Schema];
  // Many tools want the root's keywords at the top. It stays among the named schemas only if one refers to it.
  const name = ($ref as string | undefined)?.split('/').at(-1);
  const top = { ...(name !== undefined && (named[name] as Schema)), ...own };
  if (name !== undefined && !JSON.stringify(named).includes(JSON.stringify($ref))) delete named[name];
  return { $schema, ...top, ...(Object.keys(named).length > 0 && { [keyword]: named }) };
}
