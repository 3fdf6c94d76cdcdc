import { Readable } from 'node:stream';
import { HttpError, refusal } from '../errors/http-error';
import { decodeBody, DtoBinding } from '../middleware/bind-request';
import { contextOf } from '../middleware/context';
import { accept, beforeBinding, type AnyHandler } from '../middleware/endpoint';
import { filterResult } from '../middleware/filters';
import type { Plan } from '../middleware/plan';
import type { RequestState } from '../middleware/state';
import { isAsyncIterable, isPlainObject, stringTagOf } from '../model/plain-data';
import type { ValueType } from '../model/shape';
import { hasAnswered } from '../response/answered';
import { HttpResult } from '../response/http-result';
import { writeValue } from '../response/write-value';

const COMPLETED = 'X-AutoBatch-Completed';

const listOf = (item: ValueType): ValueType => ({ kind: 'list', item, container: 'array' });

/** Binds every request of the batch. If any is bad, one error lists the bad fields of all. */
async function bindAll(state: RequestState, plan: Plan): Promise<object[]> {
  const { bodyType, settings, shape } = plan;
  if (bodyType.kind === 'stream')
    throw refusal('MalformedBody', `${shape.name} takes a raw body, so it has no batches`);
  const decoded = await decodeBody(state, plan, listOf(bodyType));
  const items = decoded?.value;
  if (!decoded || !Array.isArray(items)) throw refusal('MalformedBody', `A batch must be a list of ${shape.name}`);
  const { batch, errors: limit } = settings.limits;
  if (items.length > batch)
    throw refusal('PayloadTooLarge', `The batch has more than ${batch} requests (limits.batch)`);

  const dtos: object[] = [];
  const failures: HttpError[] = [];
  for (const [index, value] of (items as unknown[]).entries()) {
    if (!shape.body && !isPlainObject(value))
      throw refusal('MalformedBody', `Item ${index} of the batch must be an object with the fields of ${shape.name}`);
    try {
      dtos.push(
        await new DtoBinding(state, plan, () => Promise.resolve({ value, typed: decoded.typed }), [index]).bind(),
      );
    } catch (error) {
      if (!(error instanceof HttpError) || error.code !== 'ValidationFailed') throw error;
      failures.push(error);
    }
  }
  if (!failures[0]) return dtos;
  throw refusal('ValidationFailed', failures[0].message, {
    errors: failures.flatMap(({ errors }) => errors).slice(0, limit),
  });
}

/** A file or a relayed response. Streams of objects are lists. */
function isContent(value: unknown): boolean {
  if (value instanceof Readable) return !value.readableObjectMode;
  const tag = stringTagOf(value);
  return tag !== undefined && ['Response', 'ReadableStream', 'Blob', 'File'].includes(tag);
}

/** One item of the batch's answer. A status and headers have no place there, and a stream must be gathered. */
async function itemOf(result: unknown, limit: number): Promise<unknown> {
  const value: unknown = result instanceof HttpResult ? result.value : result;
  if (isContent(value)) {
    if (value instanceof Readable) value.destroy();
    throw refusal('NotAcceptable', 'This operation answers with a stream, which a batch cannot hold');
  }
  if (!isAsyncIterable(value)) return value;
  const items: unknown[] = [];
  for await (const item of value) {
    if (items.push(item) > limit)
      throw refusal('NotAcceptable', `A result has more than ${limit} items (limits.items)`);
  }
  return items;
}

/** Validates and filters all the requests of a batch, then runs them in order until one fails. */
export async function serveBatch(state: RequestState, plan: Plan, handler: AnyHandler): Promise<void> {
  const { req, res } = state;
  if (!(await beforeBinding(state, plan, true))) return;
  const dtos = await bindAll(state, plan);
  for (const dto of dtos) if (!(await accept(state, plan, dto))) return;

  const results: unknown[] = [];
  res.setHeader(COMPLETED, 0);
  for (const dto of dtos) {
    if (res.destroyed) return;
    req.dto = dto;
    const result = await filterResult(state, plan.filters, await handler(dto as never, contextOf(res)));
    if (hasAnswered(res)) return;
    const status = (result instanceof HttpResult ? result.status : undefined) ?? res.statusCode;
    if (status >= 400) return writeValue({ ...state.answer(), type: undefined }, result);
    results.push(await itemOf(result, plan.settings.limits.items));
    res.setHeader(COMPLETED, results.length);
  }
  // A handler may have set a status that allows no body.
  res.statusCode = 200;
  await writeValue({ ...state.answer(), type: plan.responseType && listOf(plan.responseType) }, results);
}
