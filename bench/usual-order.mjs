// The order as apps write it, with code of their own in each line: a transform, a condition and a custom rule.
import { z } from 'zod';
import { Address, decorated, library, orderOf, transformer, validator, zodLine, zodOrder } from './order.mjs';

const { Transform, Type } = transformer;
const { ArrayMinSize, IsBoolean, IsDate, IsEmail, IsInt, IsNumber, IsString, MaxLength, Min } = validator;
const { ValidateBy, ValidateIf, ValidateNested } = validator;

const isSku = (value) => typeof value === 'string' && /^S-\d{1,18}$/.test(value);
const Trim = () => Transform(({ value }) => (typeof value === 'string' ? value.trim() : value), { toClassOnly: true });

const UsualLine = decorated(
  class UsualLine {
    sku;
    name;
    qty;
    price;
    gift;
    note;
  },
  {
    sku: [ValidateBy({ name: 'isSku', validator: { validate: isSku, defaultMessage: () => '$property is no SKU' } })],
    name: [Trim(), IsString()],
    qty: [IsInt(), Min(1)],
    price: [IsNumber(), Min(0)],
    gift: [IsBoolean()],
    note: [ValidateIf((line) => line.gift), IsString(), MaxLength(200)],
  },
);

export const UsualOrder = decorated(
  class UsualOrder {
    userId;
    email;
    placed;
    ship;
    lines;
  },
  {
    userId: [library.FromRequest((req) => req.user.id), IsInt()],
    email: [Trim(), IsEmail()],
    placed: [IsDate(), Type(() => Date)],
    ship: [ValidateNested(), Type(() => Address)],
    lines: [ArrayMinSize(1), ValidateNested({ each: true }), Type(() => UsualLine)],
  },
);

const zodUsualLine = zodLine
  .extend({ sku: z.string().refine(isSku), name: z.string().trim(), note: z.string().max(200).optional() })
  .refine(({ gift, note }) => !gift || note !== undefined);

export const zodUsualOrder = zodOrder.extend({
  userId: z.int(),
  email: z.string().trim().pipe(z.email()),
  lines: z.array(zodUsualLine).min(1),
});

/** With `padded: false`, it is as the transforms leave it. */
export function usualOrderOf(count, { valid = true, padded = true } = {}) {
  const order = orderOf(count, { valid });
  const pad = (text) => (padded ? ` ${text} ` : text);
  const lines = order.lines.map((line) => ({ ...line, name: pad(line.name), ...(line.gift && { note: 'For Ann' }) }));
  return { ...order, email: pad(order.email), lines };
}
