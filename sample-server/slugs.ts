import { Type } from 'class-transformer';
import { Router } from 'express';
import { handle, HttpError, HttpResult, type Converter } from 'express-dto-binder';

/** `blue-kettle-123`: the number finds the product, and the words are for people. */
class Slug {
  constructor(
    readonly id: number,
    readonly words: string,
  ) {}
}

const slugConverter: Converter<Slug> = {
  type: Slug,
  parse(text) {
    const parts = /^(?:([a-z0-9-]+)-)?(\d{1,9})$/.exec(text);
    return parts ? new Slug(Number(parts[2]), parts[1] ?? '') : undefined;
  },
  format: ({ id, words }) => `${words}-${id}`,
};

class GetProduct {
  @Type(() => Slug) slug!: Slug;
}

const NAMES = new Map([[123, 'Blue kettle']]);

function getProduct({ slug: asked }: GetProduct): object {
  const name = NAMES.get(asked.id);
  if (!name) throw new HttpError(404, 'NotFound', 'There is no such product');
  const slug = new Slug(asked.id, name.toLowerCase().replaceAll(' ', '-'));
  if (asked.words === slug.words) return { slug, name };
  return HttpResult.redirect(`/products/${slugConverter.format(slug)}`, 301);
}

/** `/products/123` redirects to `/products/blue-kettle-123`. */
export const slugs = Router().get('/products/:slug', handle(GetProduct, getProduct, { converters: [slugConverter] }));
