// The order that every contestant echoes, and its rules in each one's own terms.
import { createRequire } from 'node:module';
import { z } from 'zod';

// From the project's own folder, so that the library and these classes share one copy of each.
export const fromProject = createRequire(new URL('../package.json', import.meta.url));
export const library = fromProject('./dist');
export const transformer = fromProject('class-transformer');
export const validator = fromProject('class-validator');

const { Type } = transformer;
const { ArrayMinSize, IsBoolean, IsDate, IsEmail, IsInt, IsNumber, IsString, Length, Min, ValidateNested } = validator;

export function decorated(type, properties) {
  for (const [key, decorators] of Object.entries(properties)) {
    for (const decorate of decorators) decorate(type.prototype, key);
  }
  return type;
}

export const Address = decorated(
  class Address {
    street;
    city;
    zip;
  },
  {
    street: [IsString()],
    city: [IsString()],
    zip: [IsString(), Length(5, 5)],
  },
);

export const Line = decorated(
  class Line {
    sku;
    name;
    qty;
    price;
    gift;
  },
  {
    sku: [IsString(), Length(1, 20)],
    name: [IsString()],
    qty: [IsInt(), Min(1)],
    price: [IsNumber(), Min(0)],
    gift: [IsBoolean()],
  },
);

export const Order = decorated(
  class Order {
    email;
    placed;
    ship;
    lines;
  },
  {
    email: [IsEmail()],
    placed: [IsDate(), Type(() => Date)],
    ship: [ValidateNested(), Type(() => Address)],
    lines: [ArrayMinSize(1), ValidateNested({ each: true }), Type(() => Line)],
  },
);

export const zodLine = z.object({
  sku: z.string().min(1).max(20),
  name: z.string(),
  qty: z.int().min(1),
  price: z.number().min(0),
  gift: z.boolean(),
});

export const zodOrder = z.object({
  email: z.email(),
  placed: z.coerce.date(),
  ship: z.object({ street: z.string(), city: z.string(), zip: z.string().length(5) }),
  lines: z.array(zodLine).min(1),
});

const object = (properties) => ({ type: 'object', properties, required: Object.keys(properties) });
const string = (more) => ({ type: 'string', ...more });

export const orderSchema = object({
  email: string({ format: 'email' }),
  placed: string({ format: 'date-time' }),
  ship: object({ street: string(), city: string(), zip: string({ minLength: 5, maxLength: 5 }) }),
  lines: {
    type: 'array',
    minItems: 1,
    items: object({
      sku: string({ minLength: 1, maxLength: 20 }),
      name: string(),
      qty: { type: 'integer', minimum: 1 },
      price: { type: 'number', minimum: 0 },
      gift: { type: 'boolean' },
    }),
  },
});

/** With `valid: false`, every line breaks a rule. */
export function orderOf(count, { valid = true } = {}) {
  const line = (_, index) => ({
    sku: `S-${index}`,
    name: 'Kettle',
    qty: valid ? 1 + (index % 9) : 0,
    price: 9.5,
    gift: index % 2 === 0,
  });
  return {
    email: 'orders@example.com',
    placed: '2025-01-31T10:00:00.000Z',
    ship: { street: '1 Main Street', city: 'Springfield', zip: '00420' },
    lines: Array.from({ length: count }, line),
  };
}
