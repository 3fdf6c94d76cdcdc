import type { Readable } from 'node:stream';
import { Exclude, Expose, Type } from 'class-transformer';
import * as v from 'class-validator';
import {
  Describe,
  From,
  MessageBody,
  openApi,
  RequestStream,
  Returns,
  Route,
  services,
  Upload,
  Xml,
  type OpenApiOptions,
  type UploadedFile,
} from 'express-dto-binder';

enum Speed {
  Slow = 1,
  Fast = 2,
}

@Describe('One line of an order.')
class Line {
  @Xml({ as: 'attribute' }) @Describe({ examples: ['A-1'] }) @v.Matches(/^[A-Z]-\d+$/) sku!: string;
  @v.IsInt() @v.Min(1) quantity = 1;
}

class Card {
  @Describe({ examples: ['4242'] }) @v.Length(4, 4) lastDigits!: string;
}

class Cash {
  @v.IsBoolean() exact!: boolean;
}

class Category {
  @v.IsString() name!: string;
  @v.IsOptional() @v.ValidateNested({ each: true }) @v.IsArray() @Type(() => Category) children?: Category[];
}

class Receipt {
  @Expose({ name: 'order_no' }) @v.IsInt() number!: number;
  @v.IsString() customer!: string;
  @v.IsArray() @Type(() => Line) lines!: Line[];
  @Exclude() margin?: number;
}

const subTypes = [
  { name: 'card', value: Card },
  { name: 'cash', value: Cash },
];

@Route('/orders/{customer}', 'POST')
@Returns(Receipt)
class PlaceOrder {
  @Describe('Who orders.') @v.IsString() customer!: string;
  @From('header', 'X-Tenant') @v.IsOptional() @v.IsString() tenant?: string;
  @v.ArrayNotEmpty() @v.ValidateNested({ each: true }) @Type(() => Line) lines!: Line[];
  @Describe({ name: 'Speed' }) @v.IsEnum(Speed) speed = Speed.Slow;
  @v.IsOptional() @Type(() => Object, { discriminator: { property: 'by', subTypes } }) payment?: Card | Cash;
  @v.IsOptional() @v.IsObject() @v.IsString({ each: true }) notes?: Record<string, string>;
  @v.IsOptional() @v.IsDate() due?: Date;
}

class Range {
  @v.IsInt() from!: number;
  @v.IsInt() to!: number;
}

@Route('/categories', 'GET')
@Returns([Category])
class FindCategories {
  @v.IsOptional() @v.IsArray() @v.IsInt({ each: true }) ids?: number[];
  @v.IsOptional() @Type(() => Range) price?: Range;
  @v.IsOptional() @v.IsArray() @Type(() => Range) sizes?: Range[];
}

@Route('/orders/{id}/lines', 'PUT')
class SetLines {
  @v.IsInt() id!: number;
  @MessageBody() @v.ValidateNested({ each: true }) @Type(() => Line) lines!: Line[];
}

@Route('/pictures', 'POST')
class AddPicture {
  @v.IsString() title!: string;
  @Upload({ types: ['image/*'] }) picture!: UploadedFile;
}

@Route('/files/{path*}', 'PUT')
@Returns(Buffer)
class PutFile {
  @v.IsString() path!: string;
  @RequestStream() content!: Readable;
}

/** A router with one operation of each kind. `seen` gets the DTOs that reach a handler. */
export function shop(options: Partial<OpenApiOptions> = {}) {
  const seen: any[] = [];
  const spec = openApi({
    title: 'Shop',
    version: '1',
    description: 'Orders, *pictures* and files.',
    tags: [{ name: 'orders', description: 'Buying things.' }],
    securitySchemes: { bearer: { type: 'http', scheme: 'bearer' } },
    ...options,
  });
  const api = services({ plugins: [spec], filters: [{ afterValidate: (dto) => void seen.push(dto) }] })
    .add(PlaceOrder, ({ customer, lines }) => ({ number: 7, customer, lines, margin: 3 }), {
      docs: { summary: 'Place an order', tags: ['orders'], security: [{ bearer: [] }] },
    })
    .add(SetLines, () => undefined, { docs: { tags: ['orders'], status: 204 } })
    .add(FindCategories, () => [{ name: 'Tools', children: [{ name: 'Saws', children: null }] }])
    .add(AddPicture, ({ picture }) => ({ size: picture.size }))
    .add(PutFile, ({ content }) => content);
  return { api, spec, seen };
}
