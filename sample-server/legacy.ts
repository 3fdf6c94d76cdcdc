import { Type } from 'class-transformer';
import { ArrayMinSize, IsArray, IsDate, IsInt, IsOptional, IsString, Min } from 'class-validator';
import { Router } from 'express';
import { binding, handle, Xml } from 'express-dto-binder';

class Item {
  @Xml({ as: 'attribute', name: 'Qty' }) @IsInt() @Min(1) quantity!: number;
  @Xml({ as: 'text' }) @IsString() sku!: string;
}

@Xml({ name: 'PO', namespace: 'urn:example:orders' })
class PurchaseOrder {
  @Xml({ as: 'attribute', name: 'No' }) @IsInt() number!: number;
  @Xml({ name: 'Due', date: 'dd.MM.yyyy' }) @IsDate() due!: Date;
  @Xml({ name: 'Item', list: 'repeated' }) @IsArray() @ArrayMinSize(1) @Type(() => Item) items!: Item[];
  @Xml({ name: 'Note', namespace: 'urn:example:notes', prefix: 'n' }) @IsOptional() @IsString() note?: string;
}

const xmlOnly = Router()
  .use(binding({ consumes: ['xml'], produces: ['xml'] }))
  .post(
    '/orders',
    handle(PurchaseOrder, (order) => order),
  );

/** A router that speaks one fixed XML dialect and nothing else. It sends back the order that it has read. */
export const legacy = Router().use('/legacy', xmlOnly);
