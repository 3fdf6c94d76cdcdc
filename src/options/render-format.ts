import type { Response } from 'express';
import type { Format } from '../formats/format';
import type { Context, Options } from './options';

/** The `render` option, as a format that replaces the built-in HTML and falls back to it. */
export function renderFormat(render: NonNullable<Options['render']>): Format {
  return {
    name: 'html',
    mediaTypes: ['text/html'],
    rich: true,
    async write(value, context) {
      const res = context.response as Response;
      const rendered = await render(value, context.hookContext as Context, context.error);
      if (typeof rendered === 'string') return rendered;
      if (!rendered) return context.fallback();
      // Express reads its own settings from a view's locals, so data never goes there unasked.
      return new Promise<string>((resolve, reject) => {
        res.render(rendered.view, rendered.locals ?? { value }, (error, html) =>
          error ? reject(error) : resolve(html),
        );
      });
    },
  };
}
