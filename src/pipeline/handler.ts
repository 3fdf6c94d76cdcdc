// These types are public. They have a file of their own so that the published declarations do not reach the steps'.
import type { Readable } from 'node:stream';
import type { Response as ExpressResponse } from 'express';
import type { HttpError } from '../errors/http-error';
import type { ResponseOf } from '../model/annotations';
import type { Context } from '../options/options';
import type { HttpResult } from '../results/http-result';

/** A response of type `R`, its items one by one if it is a list, or its bytes as a stream. */
export type ResponseContent<R> = R | (R extends readonly (infer Item)[] ? AsyncIterable<Item> : never) | Readable;

/** What a handler may return for a DTO that declares the response type `R`. `res` says that it has answered itself. */
export type HandlerResult<R> = unknown extends R
  ? unknown
  : ResponseContent<R> | HttpResult<ResponseContent<R>, true> | HttpError | Response | ExpressResponse;

export type AnyHandler = (dto: never, context: Context) => unknown;

/** Answers one DTO. Its value is checked against the response type that the DTO declares, if it declares one. */
export type Handler<T extends object> = (
  dto: T,
  context: Context,
) => HandlerResult<ResponseOf<T>> | Promise<HandlerResult<ResponseOf<T>>>;
