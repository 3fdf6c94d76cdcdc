// DTOs that mirror C# ones, for the tests of what the .NET clients send and read.
import { Type } from 'class-transformer';
import {
  Allow,
  IsArray,
  IsBoolean,
  IsDecimal,
  IsInt,
  IsISO8601,
  IsNumber,
  IsObject,
  IsOptional,
  IsString,
  IsUUID,
  ValidateNested,
} from 'class-validator';
import { Route, Xml } from 'express-dto-binder';

export const SHOP = 'http://schemas.datacontract.org/2004/07/Shop';

export enum Rights {
  None = 0,
  Read = 1,
  Write = 2,
}

export class Line {
  @IsString() sku!: string;
  @IsInt() qty!: number;
}

export class Pet {
  @IsString() name!: string;
}

export class Dog extends Pet {
  @IsInt() barks!: number;
}

export class Vals {
  @IsOptional() @IsString() key?: string;
  @IsOptional() @IsUUID() guid?: string;
  @IsOptional() @IsDecimal() money?: string;
  @IsOptional() @IsNumber() dec?: number;
  @IsOptional() @IsNumber({ allowNaN: true }) dbl?: number;
  @IsOptional() @Type(() => BigInt) long?: bigint;
  @IsOptional() @IsInt() @Xml({ flags: Rights }) flags?: number;
  @IsOptional() @IsISO8601() @Xml({ offset: true }) offset?: string;
  @IsOptional()
  @ValidateNested()
  @Type(() => Pet, { discriminator: { property: '__type', subTypes: [{ name: 'Shop.Dog, Clients', value: Dog }] } })
  pet?: Pet;
}

export class Colls {
  @IsOptional() @IsString() key?: string;
  @IsOptional() @IsUUID(undefined, { each: true }) guids?: string[];
  @IsOptional() @IsArray() @ValidateNested() @Type(() => Line) lines?: Line[];
  @IsOptional() @IsString({ each: true }) tags?: string[];
  @IsOptional() @IsObject() @Xml({ itemName: 'decimal' }) decMap?: Record<string, number>;
  @IsOptional() @IsObject() @Xml({ itemName: 'KeyValueOfintstring' }) intMap?: Record<string, string>;
  @IsArray() @IsOptional({ each: true }) @Type(() => Number) @Xml({ itemName: 'int' }) nullInts?: (number | null)[] =
    [];
}

export class ThingResponse {
  @IsInt() id?: number;
  @IsString() name?: string;
  @IsOptional() @IsString() verb?: string;
  @Allow() responseStatus?: unknown;
}

export class LinesResponse {
  @IsInt() total!: number;
  @IsArray() @Type(() => Line) results!: Line[];
}

@Route('/page')
export class Page {
  @IsInt() skip!: number;
  @IsBoolean() all!: boolean;
  @IsOptional() @IsInt() take?: number;
}
