import { Type } from 'class-transformer';
import {
  IsArray,
  IsBoolean,
  IsDate,
  IsInt,
  IsNotEmpty,
  IsNumber,
  IsOptional,
  IsString,
  Max,
  Min,
} from 'class-validator';
import { Router } from 'express';
import { handle, MessageBody, Returns } from 'express-dto-binder';

export class Product {
  @IsString() sku!: string;
  @IsString() @IsNotEmpty() name!: string;
  @IsNumber() @Min(0) price!: number;
  @IsOptional() @IsBoolean() inStock?: boolean;
  @IsOptional() @IsDate() added?: Date;
  @IsOptional() @IsString({ each: true }) tags?: string[];
}

/** A bare list, so the body can be CSV or JSON Lines as well as JSON or XML. */
@Returns([Product])
class ImportProducts {
  @MessageBody() @IsArray() @Type(() => Product) products!: Product[];
}

@Returns([Product])
class ExportProducts {
  @IsInt() @Min(0) @Max(1_000_000) count = 10;
}

/** Stands in for a database cursor. A row is made only when the client is ready for it. */
// eslint-disable-next-line @typescript-eslint/require-await -- a real cursor would wait for each page
async function* catalogue({ count }: ExportProducts): AsyncGenerator<Product> {
  for (let id = 1; id <= count; id++) {
    const tags = id % 2 === 0 ? ['metric', 'steel'] : ['metric'];
    const added = new Date(Date.UTC(2025, 0, 1 + (id % 365)));
    yield { sku: `B${id}`, name: `Bolt, ${id} mm`, price: (id * 5 + 20) / 100, inStock: id % 3 !== 0, added, tags };
  }
}

/** `/products.csv` streams an export. The import answers with the rows as it has read them, and keeps none. */
export const products = Router()
  .get('/products', handle(ExportProducts, catalogue))
  .post(
    '/products',
    handle(ImportProducts, (dto) => dto.products),
  );
