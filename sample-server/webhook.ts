import { createHmac, timingSafeEqual } from 'node:crypto';
import { IsIn, IsInt } from 'class-validator';
import { Router } from 'express';
import { handle, type Context } from 'express-dto-binder';

/** The fallback is for trying the sample out. A real app has none. */
const SECRET = process.env.WEBHOOK_SECRET ?? 'sample-secret';

class PaymentEvent {
  @IsIn(['paid', 'refunded']) type!: string;
  @IsInt() orderId!: number;
}

function isSigned(body: Buffer, { req }: Context): boolean {
  const expected = createHmac('sha256', SECRET).update(body).digest();
  const sent = Buffer.from(req.get('X-Signature') ?? '', 'hex');
  return sent.length === expected.length && timingSafeEqual(sent, expected);
}

/** `X-Signature` is the HMAC-SHA256 of the body's exact bytes, in hex. It is checked before they are parsed. */
export const webhook = Router().post(
  '/webhook',
  handle(PaymentEvent, (event) => ({ received: event }), { verify: isSigned }),
);
