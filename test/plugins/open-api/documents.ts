import Ajv from 'ajv/dist/2020';
import addFormats from 'ajv-formats';
import { openApi, Route, services, type OperationOptions, type ServicesOptions } from 'express-dto-binder';

/** The document of some DTOs, each alone or with its options. */
export function documentOf(dtos: (any | [any, OperationOptions])[], options: ServicesOptions = {}): any {
  const spec = openApi({ title: 'Test', version: '1' });
  const api = services({ ...options, plugins: [spec, ...(options.plugins ?? [])] });
  for (const [Dto, own] of dtos.map((dto) => [dto].flat())) api.add(Dto, () => undefined, own);
  return spec.document();
}

/** A DTO at `POST /` with these decorators on each property, and these defaults. */
export function dtoWith(properties: Record<string, PropertyDecorator[]>, defaults: () => object = () => ({})): any {
  @Route('/', 'POST')
  class Dto {
    constructor() {
      Object.assign(this, defaults());
    }
  }
  for (const [key, decorators] of Object.entries(properties)) decorators.forEach((on) => on(Dto.prototype, key));
  return Dto;
}

export const ref = (name: string) => ({ $ref: `#/components/schemas/${name}` });

// One for all schemas, since each new Ajv compiles the meta-schema first.
const ajv = new Ajv({ strictTypes: false, keywords: ['components', 'xml', 'discriminator', 'x-enum-varnames'] });
addFormats(ajv);

/** Ajv's test of a schema in a document. Strict mode makes a misspelt keyword an error. */
export function validatorOf({ components }, schema: object) {
  return ajv.compile({ ...schema, components });
}
