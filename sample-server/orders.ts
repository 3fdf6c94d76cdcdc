import { Type } from 'class-transformer';
import {
  ArrayMinSize,
  IsDate,
  IsEmail,
  IsInt,
  IsNumber,
  IsOptional,
  IsString,
  Length,
  Min,
  ValidateNested,
} from 'class-validator';
import { Router } from 'express';
import { handle, MessageBody, Returns } from 'express-dto-binder';

export class Line {
  @IsString() @Length(1, 20) sku!: string;
  @IsInt() @Min(1) quantity!: number;
  @IsNumber() @Min(0) price!: number;
}

export class Receipt {
  @IsString() customer!: string;
  @IsOptional() @IsDate() due?: Date;
  @ValidateNested({ each: true }) @Type(() => Line) lines!: Line[];
  @IsNumber() total!: number;
}

@Returns(Receipt)
class PlaceOrder {
  @IsString() customer!: string;
  @IsEmail() email!: string;
  @IsOptional() @IsDate() due?: Date;
  @ArrayMinSize(1) @ValidateNested({ each: true }) @Type(() => Line) lines!: Line[];
}

/** The body is a bare list, and the customer comes from the route. */
@Returns(Receipt)
class QuoteLines {
  @IsString() customer!: string;
  @MessageBody() @ValidateNested({ each: true }) @Type(() => Line) lines!: Line[];
}

/** `@Returns` cuts the result down to a Receipt, so the email address is not sent back. */
export function receiptFor(order: Omit<Receipt, 'total'>): Receipt {
  const cents = order.lines.reduce((sum, { quantity, price }) => sum + quantity * Math.round(price * 100), 0);
  return { ...order, total: cents / 100 };
}

export const orders = Router()
  .post('/orders', handle(PlaceOrder, receiptFor))
  .post('/quotes/:customer', handle(QuoteLines, receiptFor));
