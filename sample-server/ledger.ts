import { Type } from 'class-transformer';
import { Allow, IsArray, IsInt, IsOptional } from 'class-validator';
import { Router } from 'express';
import { handle, type Converter } from 'express-dto-binder';

class Money {
  constructor(readonly cents: bigint) {}
}

/** It gets a JSON number with the digits that were written, so `10.50` has its two decimals. */
const money: Converter<Money> = {
  type: Money,
  parse: (text) => (/^\d{1,20}\.\d\d$/.test(text) ? new Money(BigInt(text.replace('.', ''))) : undefined),
  format: ({ cents }) => `${cents / 100n}.${String(cents % 100n).padStart(2, '0')}`,
};

class Entry {
  @IsOptional() @IsArray() @IsInt({ each: true }) ids?: number[];
  @IsOptional() @IsArray() @Type(() => BigInt) references?: bigint[];
  @IsOptional() @Type(() => Money) amount?: Money;
  @Allow() details?: unknown;
}

/** Sends back what it has read. No digit is lost, and an id that a `number` cannot hold is refused. */
export const ledger = Router().post(
  '/ledger',
  handle(Entry, (entry) => entry, { converters: [money] }),
);
