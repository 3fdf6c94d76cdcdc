// The steps of `serve` for the usual request, with no turn of the event loop but for reading its body.
import { debug } from '../debug';
import type { NextFunction } from 'express';
import { HttpError } from '../errors/http-error';
import { decodeText } from '../formats/charset';
import type { Choice } from '../formats/offer';
import { finishJson } from '../formats/parse-json';
import { isThenable } from '../model/plain-data';
import { isPromise } from '../model/promises';
import { hasBody } from '../request/body-stream';
import { bodyLimit, type Decoded } from '../request/reading';
import type { Answer } from '../response/format-writing';
import { isBareData, settledChoice, varyIfDeclared, writeSettled } from '../response/settled-writing';
import { asError } from './answer-error';
import { keepDecoded } from './body-steps';
import { DtoBinding, type Attempt } from './dto-binding';
import type { Exchange } from './exchange';
import type { AnyHandler } from './handler-types';
import type { Plan } from './plan';
import { mayChangeState, respond, serve } from './steps';

const JSON_IN_UTF8 = /^application\/json; ?charset=utf-8$/i;

/** One request at a route. */
class Call {
  private settled: { readonly answer: Answer; readonly choice: Choice; readonly url: string } | undefined;
  private readonly fail = (error: unknown): void => this.next(asError(error));

  constructor(
    private readonly exchange: Exchange,
    private readonly plan: Plan,
    private readonly handler: AnyHandler | undefined,
    private readonly next: NextFunction,
  ) {}

  start(): void {
    const { exchange, plan, handler } = this;
    const { req } = exchange;
    const type = req.headers['content-type'];
    const hasNone = type === undefined && !hasBody(req);
    const isJson = type === 'application/json' || (type !== undefined && JSON_IN_UTF8.test(type));
    if (!plan.isPlain || req.bufferedStream !== undefined || debug.enabled) return this.takeEveryStep();
    if (!(hasNone || (isJson && plan.readsPlainJson)) || (handler && !this.negotiate())) return this.takeEveryStep();
    if (hasNone) return this.bind(undefined);
    const reading = exchange.body.plainBytes(bodyLimit(plan.settings));
    if (!reading) return this.takeEveryStep();
    reading.then((bytes) => this.parse(bytes, type === 'application/json' ? undefined : 'utf8'), this.fail);
  }

  /** True if the answer's format is settled, so that no 406 can follow. */
  private negotiate(): boolean {
    const { exchange } = this;
    const answer = exchange.answer();
    const choice = settledChoice(answer);
    this.settled = choice && { answer, choice, url: exchange.req.url };
    if (choice && mayChangeState(exchange.req)) varyIfDeclared(answer);
    return choice !== undefined;
  }

  private takeEveryStep(): void {
    serve(this.exchange, this.plan, this.handler).then((goesOn) => goesOn && this.next(), this.fail);
  }

  private parse(bytes: Buffer, label: string | undefined): void {
    const { exchange, plan } = this;
    let text: string, value: unknown;
    try {
      value = JSON.parse((text = decodeText(bytes, label)));
    } catch {
      return this.takeEveryStep();
    }
    this.bind(keepDecoded(exchange, { value, typed: true }), () =>
      keepDecoded(exchange, { value: finishJson(value, text, plan.bodyType, plan.settings), typed: true }),
    );
  }

  private bind(decoded: Decoded | undefined, finish?: () => Decoded): void {
    let dto: Attempt;
    try {
      dto = new DtoBinding(this.exchange.req, this.plan).attempt(decoded, finish);
    } catch (error) {
      return this.fail(error);
    }
    if (isPromise(dto)) (dto as Promise<object>).then((valid) => this.answer(valid), this.fail);
    else this.answer(dto);
  }

  private answer(dto: Attempt): void {
    if (dto instanceof HttpError) return this.fail(dto);
    const { exchange, plan, handler } = this;
    exchange.setDto(plan, dto);
    if (plan.status) exchange.res.statusCode = plan.status;
    if (!handler) return this.next();
    try {
      const result = handler(dto as never, exchange.context);
      const writing = isThenable(result)
        ? Promise.resolve(result).then((value) => this.respond(value))
        : this.respond(result);
      writing?.then(undefined, this.fail);
    } catch (error) {
      this.fail(error);
    }
  }

  private respond(value: unknown): void | Promise<void> {
    const { exchange, plan } = this;
    const { req, res } = exchange;
    const { answer, choice, url } = this.settled!;
    // The handler may have changed what the choice was made from.
    const stands = exchange.settings === plan.settings && req.url === url && req.headers.accept === answer.wish.accept;
    const isUsual = stands && res.statusCode < 400 && value !== res && isBareData(value) && !exchange.isAnswered;
    return isUsual ? writeSettled(answer, choice, value) : respond(exchange, value);
  }
}

/** Binds the request and, with a handler, answers it. Else, or with an error, it calls `next`. */
export function serveRoute(exchange: Exchange, plan: Plan, next: NextFunction, handler?: AnyHandler): void {
  new Call(exchange, plan, handler, next).start();
}
