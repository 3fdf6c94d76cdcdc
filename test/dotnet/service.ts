// The Node side of the contracts in Contracts.cs. Every operation answers with what it was sent.
import 'reflect-metadata';
import { Type } from 'class-transformer';
import {
  IsArray,
  IsBoolean,
  IsDate,
  IsDecimal,
  IsEnum,
  IsInt,
  IsISO8601,
  IsNumber,
  IsObject,
  IsOptional,
  IsString,
  IsUUID,
  Min,
  ValidateNested,
} from 'class-validator';
import express, { type Express } from 'express';
import { Returns, Route, services, serviceStack, soap, Xml, type Services, type SoapOptions } from 'express-dto-binder';

export const LEGACY = 'http://schemas.datacontract.org/2004/07/Legacy';

enum State {
  Open,
  Shipped,
}

enum Rights {
  None = 0,
  Read = 1,
  Write = 2,
  Delete = 4,
}

/** `namespace` is the classes' own, which an ASMX service does not give them. */
function ordersOf(api: Services, namespace?: string): Services {
  @Xml({ namespace })
  class Line {
    @IsString() sku!: string;
    @IsInt() @Min(0) qty!: number;
  }

  @Xml({ namespace })
  class Order {
    @IsInt() id!: number;
    @IsOptional() @IsString() customer?: string;
    @IsUUID() key!: string;
    @IsDecimal() total!: string;
    @IsNumber() weight!: number;
    @Type(() => BigInt) serial!: bigint;
    @IsBoolean() paid!: boolean;
    @IsDate() placed!: Date;
    @IsEnum(State) state!: State;
    @IsInt() @Xml({ flags: Rights }) rights!: number;
    @IsOptional() @IsInt() priority?: number;
    @IsOptional() @Type(() => Buffer) signature?: Buffer;
    @IsOptional() @IsString({ each: true }) tags?: string[];
    @IsOptional() @IsInt({ each: true }) @Xml({ itemName: 'int' }) boxes?: number[];
    @IsOptional() @IsArray() @ValidateNested() @Type(() => Line) lines?: Line[];
  }

  @Returns(Number)
  class Add {
    @IsInt() a!: number;
    @IsInt() b!: number;
  }

  @Returns(String)
  class Greet {
    @IsOptional() @IsString() name?: string;
  }

  @Returns(Order)
  class SaveOrder {
    @IsOptional() @ValidateNested() @Type(() => Order) order?: Order;
  }

  @Returns([String])
  class ListSkus {
    @IsArray() @ValidateNested() @Type(() => Line) lines!: Line[];
  }

  @Returns([Line])
  class MakeLines {
    @IsArray() @IsString({ each: true }) skus!: string[];
  }

  @Returns([Number], { itemName: 'int' })
  class Count {
    @IsInt() to!: number;
  }

  class Ping {}

  return api
    .add(Add, ({ a, b }) => a + b)
    .add(Greet, ({ name }) => (typeof name === 'string' ? `Hi ${name}` : null))
    .add(SaveOrder, ({ order }) => order ?? null)
    .add(ListSkus, ({ lines }) => lines.map(({ sku }) => sku))
    .add(MakeLines, ({ skus }) => skus.map((sku, qty) => ({ sku, qty })))
    .add(Count, ({ to }) => Array.from({ length: to }, (_, index) => index + 1))
    .add(Ping, () => undefined);
}

/** What only DataContract can say. */
class Extras {
  @IsISO8601() @Xml({ offset: true }) due!: string;
  @IsString() span!: string;
  @IsNumber() tiny!: number;
  @IsInt() @Xml({ flags: Rights }) rights!: number;
  @IsOptional() @IsObject() @Xml({ itemName: 'decimal' }) prices?: Record<string, number>;
  @IsOptional() @IsObject() @Xml({ itemName: 'KeyValueOfintstring' }) names?: Record<string, string>;
  @IsArray() @IsOptional({ each: true }) @Type(() => Number) @Xml({ itemName: 'int' }) gaps!: (number | null)[];
}

@Route('/extras')
@Returns(Extras)
class PutExtras extends Extras {}

class Note {
  @IsString() text!: string;
}

@Route('/notes')
@Returns(Note)
class PutNote extends Note {}

export const orders = (options: SoapOptions, namespace?: string): Services =>
  ordersOf(services({ plugins: [soap(options)] }), namespace);

export function createApp(): Express {
  const plugins = [serviceStack({ dotnet: true, xmlNamespace: LEGACY }), soap({ dialect: 'servicestack' })];
  const stack = services({ plugins })
    .add(PutExtras, (extras) => ({ ...extras }))
    .add(PutNote, (note) => ({ ...note }));
  return express()
    .use(orders({ dialect: 'wcf', name: 'IOrders', path: '/Orders.svc' }, LEGACY))
    .use(orders({ dialect: 'asmx', name: 'Orders', path: '/Orders.asmx' }))
    .use('/own', orders({ name: 'Orders' }))
    .use('/stack', stack);
}
