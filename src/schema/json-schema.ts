/** A JSON Schema of draft 2020-12. A keyword that is `undefined` drops out when the document is written. */
export type Schema = Record<string, unknown>;

/** How two values of one keyword become one that demands both. */
const TIGHTEN: Record<string, (a: never, b: never) => unknown> = {
  minimum: Math.max,
  minLength: Math.max,
  minItems: Math.max,
  maximum: Math.min,
  maxLength: Math.min,
  maxItems: Math.min,
  enum: (a: unknown[], b: unknown[]) => a.filter((value) => b.includes(value)),
  allOf: (a: Schema[], b: Schema[]) => [...a, ...b],
};

/** The schema of the values that fit both. */
export function both(first: Schema, second: Schema): Schema {
  let schema = { ...first };
  for (const [keyword, value] of Object.entries(second)) {
    const known = schema[keyword];
    const tighten = TIGHTEN[keyword];
    if (value === undefined || value === known) continue;
    if (known === undefined) schema[keyword] = value;
    else if (tighten) schema[keyword] = tighten(known as never, value as never);
    else schema = both(schema, { allOf: [{ [keyword]: value }] });
  }
  return schema;
}

/** These keywords can refuse null whatever `type` says. */
const TYPELESS = ['$ref', 'not', 'allOf', 'anyOf', 'const'];

export function orNull(schema: Schema): Schema {
  // Swagger UI makes no sample of a choice inside a choice.
  if (Array.isArray(schema.oneOf)) return { ...schema, oneOf: [...(schema.oneOf as Schema[]), { type: 'null' }] };
  if (TYPELESS.some((keyword) => keyword in schema)) return { anyOf: [schema, { type: 'null' }] };
  const { type, enum: values } = schema as { type?: string | string[]; enum?: unknown[] };
  return { ...schema, type: type && [type, 'null'].flat(), enum: values && [...values, null] };
}

/** Bytes that are sent as they are. Most tools still go by `format`, which is how OpenAPI 3.0 said it. */
export const BINARY: Schema = { type: 'string', format: 'binary', contentMediaType: 'application/octet-stream' };

/** A pattern that matches this text. */
export const literalPattern = (text: string): string => text.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');
