import { stepsOfField } from '../binding/field-errors';
import { HttpError } from '../errors/http-error';
import { isPromise } from '../model/promises';
import type { DtoClass } from '../model/shape';
import { inputBinderFor, type ParseOptions } from './parse';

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

/** Version 1 of the interface at standardschema.dev. */
export interface StandardSchema<T> {
  /** What a consumer reads. */
  readonly '~standard': {
    readonly version: 1;
    readonly vendor: string;
    readonly validate: (value: unknown) => StandardResult<T> | Promise<StandardResult<T>>;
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
 * where the DTO is.
 *
 * @example
 * const addTask = procedure.input(standardSchema(NewTask)).mutation(({ input }) => tasks.add(input));
 */
export function standardSchema<T extends object>(type: DtoClass<T>, options: ParseOptions = {}): StandardSchema<T> {
  const bindInput = inputBinderFor(type, options, 'standardSchema()');
  const validate = (input: unknown): StandardResult<T> | Promise<StandardResult<T>> => {
    try {
      const dto = bindInput(input);
      return isPromise(dto) ? dto.then((value) => ({ value: value as T }), failureOf) : { value: dto as T };
    } catch (error) {
      return failureOf(error);
    }
  };
  return { '~standard': { version: 1, vendor: 'express-dto-binder', validate } };
}
