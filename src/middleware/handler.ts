import type { Readable } from 'node:stream';
import type { Response as ExpressResponse } from 'express';
import type { ResponseOf } from '../model/response-of';
import type { HttpResult } from '../response/http-result';
import type { Context } from './options';

/** A list may also be given item by item. */
type Body<R> = R | (R extends readonly (infer Item)[] ? AsyncIterable<Item> : never) | Readable;

/** What a handler may return for a DTO that declares the response type `R`. `res` says that it has answered itself. */
export type HandlerResult<R> = unknown extends R ? unknown : Body<R> | HttpResult<Body<R>> | Response | ExpressResponse;

/** Answers one DTO. Its value is checked against the response type that the DTO declares, if it declares one. */
export type Handler<T extends object> = (
  dto: T,
  context: Context,
) => HandlerResult<ResponseOf<T>> | Promise<HandlerResult<ResponseOf<T>>>;
