import { classOfType } from '../formats/registry';
import type { Plan } from '../pipeline/plan';
import { ErrorResponse } from '../response/error-body';
import type { OperationDescription } from './plugin';

const known = new WeakMap<Plan, OperationDescription>();

function describe({ shape, bodyType, responseType, status, settings }: Plan): OperationDescription {
  const declared = responseType && classOfType(responseType);
  const readable = settings.consumes.filter((stack) => stack.readersFor(bodyType).length > 0);
  const writable = settings.offer.stacks.filter(
    (stack) => !declared || stack.writersFor(declared, responseType).length > 0,
  );
  return {
    request: shape,
    response: responseType,
    status,
    error: settings.model.responseType(ErrorResponse),
    consumes: readable.map(({ mediaTypes }) => mediaTypes[0]!),
    produces: writable.map(({ mediaTypes }) => mediaTypes[0]!),
    formats: writable.map(({ name }) => name),
    limits: settings.limits,
    options: settings.options,
  };
}

/** What plugins are told of a plan. They may ask on every request, so it is worked out once. */
export function descriptionOf(plan: Plan): OperationDescription {
  if (!known.has(plan)) known.set(plan, describe(plan));
  return known.get(plan)!;
}
