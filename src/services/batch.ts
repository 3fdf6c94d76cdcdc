import { HttpError, refusal, type FieldError } from '../errors/http-error';
import { locatorBy } from '../input/read-marks';
import { streamsItems, type ValueType } from '../model/shape';
import { readBody } from '../pipeline/body-steps';
import { DtoBinding, unlessRefusal } from '../pipeline/dto-binding';
import type { Exchange } from '../pipeline/exchange';
import type { AnyHandler } from '../pipeline/handler';
import type { Plan } from '../pipeline/plan';
import { BEFORE_BINDING, filterResult, runAfterValidate, type RequestStep, type Serving } from '../pipeline/steps';
import { listSubject, wrappedSubject } from '../response/envelope';
import { withView, type Subject } from '../response/format-writing';
import { unpack } from '../response/unpack';
import { itemOfBatch, writeSubject, writeUnpacked } from '../response/write-value';
import { isPlainObject } from '../runtime/plain-data';

const COMPLETED = 'X-AutoBatch-Completed';

const listOf = (item: ValueType): ValueType => ({ kind: 'list', item, container: 'array' });

/** Binds every request of the batch. If any is bad, one error lists the bad fields of all. */
async function bindAll(exchange: Exchange, plan: Plan): Promise<object[]> {
  const { bodyType, settings, shape } = plan;
  if (bodyType.kind === 'stream' || streamsItems(bodyType))
    throw refusal('MalformedBody', `${shape.name} takes a raw body, so it has no batches. Send each request alone`);
  const decoded = await readBody(exchange, plan, listOf(bodyType));
  const items = decoded?.value;
  if (!decoded || !Array.isArray(items)) throw refusal('MalformedBody', `A batch must be a list of ${shape.name}`);
  const { batch, errors: limit } = settings.limits;
  if (items.length > batch)
    throw refusal('PayloadTooLarge', `The batch has more than ${batch} requests (limits.batch). Send it in parts`);

  const budget = settings.budgetFor(decoded.size);
  const dtos: object[] = [];
  const errors: FieldError[] = [];
  let message: string | undefined;
  for (const [index, value] of (items as unknown[]).entries()) {
    if (!shape.body && !isPlainObject(value))
      throw refusal('MalformedBody', `Item ${index} of the batch must be an object with the fields of ${shape.name}`);
    const item = { ...locatorBy((path) => [decoded, [index, ...path]]), value, typed: decoded.typed };
    const binding = new DtoBinding(exchange.req, plan, { index, budget, errors: limit - errors.length });

    try {
      dtos.push(unlessRefusal(await binding.bind(() => item)));
    } catch (error) {
      if (!(error instanceof HttpError) || error.code !== 'ValidationFailed') throw error;
      message ??= error.message;
      if (errors.push(...error.errors) >= limit) break;
    }
  }
  if (message === undefined) return dtos;
  throw refusal('ValidationFailed', message, { errors: errors.slice(0, limit) }, settings.options.validationStatus);
}

async function runAll(exchange: Exchange, plan: Plan, handler: AnyHandler, dtos: readonly object[]): Promise<void> {
  const { res } = exchange;
  const items: Subject[] = [];
  res.setHeader(COMPLETED, 0);
  for (const dto of dtos) {
    if (res.destroyed) return;
    exchange.setDto(plan, dto);
    // The status chooses the class that the result is cut down to.
    res.statusCode = plan.status ?? 200;
    const outcome = await filterResult(exchange, await handler(dto as never, exchange.context));
    if (!outcome) return;
    const unpacked = await unpack(outcome.value, plan.settings.projector);
    const status = unpacked.results.find((result) => result.status !== undefined)?.status ?? res.statusCode;
    if (status >= 400) return writeUnpacked(outcome.answer, unpacked);
    const value = await itemOfBatch(outcome.answer, unpacked);
    items.push(await wrappedSubject(withView(outcome.answer, value, status), value, status));
    res.setHeader(COMPLETED, items.length);
  }
  // A handler may have set a status that allows no body.
  res.statusCode = 200;
  await writeSubject(exchange.answer(), listSubject(items, plan.responseType));
}

/** Validates and filters all the requests of a batch, then runs them in order until one fails. */
async function serveItems(serving: Serving): Promise<boolean> {
  const { exchange, plan, handler } = serving;
  const dtos = await bindAll(exchange, plan);
  for (const dto of dtos) if (!(await runAfterValidate({ ...serving, dto }))) return false;
  await runAll(exchange, plan, handler!, dtos);
  return false;
}

export const BATCH_STEPS: readonly RequestStep[] = [...BEFORE_BINDING, serveItems];
