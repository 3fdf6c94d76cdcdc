import type { Request } from 'express';
import { stepsOfField } from '../binding/field-errors';
import { HttpError } from '../errors/http-error';
import type { Direction } from '../model/metadata/transformer-metadata';
import type { DtoClass } from '../model/shape';
import { DtoBinding } from '../pipeline/dto-binding';
import { isPromise } from '../runtime/promises';
import type * as JsonSchema from './json-schema';
import { inputBinderFor, planOf, type ParseOptions } from './parse';

/** One bad field, as Standard Schema lists it. */
export interface StandardIssue {
  /** What is wrong with the value. */
  readonly message: string;
  /** The steps to the field, in wire names. It is empty if the input as a whole is at fault. */
  readonly path: readonly (string | number)[];
}

/** The DTO, or what is wrong with the input. */
export type StandardResult<T> =
  { readonly value: T; readonly issues?: undefined } | { readonly issues: readonly StandardIssue[] };

/** Version 1 of the interfaces at standardschema.dev. */
export interface StandardSchema<T> {
  /** What a consumer reads. */
  readonly '~standard': {
    readonly version: 1;
    readonly vendor: string;
    readonly validate: (value: unknown) => StandardResult<T> | Promise<StandardResult<T>>;
    /** Standard JSON Schema. `target` is `'draft-2020-12'` or `'draft-07'`, and any other throws. */
    readonly jsonSchema: {
      /** The JSON that `validate` takes. */
      readonly input: (options: { readonly target: string }) => Record<string, unknown>;
      /** The JSON that `serialize` makes of the instance. */
      readonly output: (options: { readonly target: string }) => Record<string, unknown>;
    };
    readonly types?: { readonly input: unknown; readonly output: T } | undefined;
  };
}

function failureOf(error: unknown): StandardResult<never> {
  if (!(error instanceof HttpError) || error.status >= 500) throw error;
  const issues = error.errors.map((field) => ({ message: field.message, path: stepsOfField(field) }));
  return { issues: issues.length > 0 ? issues : [{ message: error.message, path: [] }] };
}

/**
 * A DTO for any library that takes a Standard Schema, such as tRPC. It binds as {@link parse} does, and is async only
 * where the DTO is. An instance of the DTO is validated as it is, so its own output passes.
 *
 * @example
 * const addTask = procedure.input(standardSchema(NewTask)).mutation(({ input }) => tasks.add(input));
 */
export function standardSchema<T extends object>(type: DtoClass<T>, options: ParseOptions = {}): StandardSchema<T> {
  const { format, request, ...own } = options;
  const bind = inputBinderFor(type, { ...own, format, request }, 'standardSchema()');
  const plan = planOf(type, own, 'standardSchema()');
  const validate = (input: unknown): StandardResult<T> | Promise<StandardResult<T>> => {
    try {
      // Its transforms have run, and its keys are no wire names, so binding it again would go wrong.
      const dto = input instanceof type ? new DtoBinding(request as Request, plan).adopt(input) : bind(input);
      return isPromise(dto) ? dto.then((value) => ({ value: value as T }), failureOf) : { value: dto as T };
    } catch (error) {
      return failureOf(error);
    }
  };
  const schemaOf =
    (direction: Direction) =>
    ({ target }: { readonly target: string }): Record<string, unknown> =>
      (require('./json-schema') as typeof JsonSchema).jsonSchemaOf(type, plan.settings, direction, target);
  const jsonSchema = { input: schemaOf('in'), output: schemaOf('out') };
  return { '~standard': { version: 1, vendor: 'express-dto-binder', validate, jsonSchema } };
}
