// The signatures of a client's functions. Each takes a class and its values, or an instance.
import type { ResponseOf } from '../model/annotations';
import type { DtoClass } from '../model/shape';
import type { SendOptions } from './contract';
import type { Instance, ItemOf, ValuesOf, WithValues } from './values';

/** A function that sends an instance with one verb. Each of a client's verbs is one. */
export type Send = <T extends object>(dto: T, options?: SendOptions) => Promise<ResponseOf<T>>;

/** Sends a DTO with one verb, as {@link Client.send} does. */
export interface ClientVerb {
  /** Sends a class with these values, which the compiler checks. */
  <T extends object>(type: DtoClass<T>, ...rest: WithValues<NoInfer<T>, SendOptions>): Promise<ResponseOf<T>>;
  /** Sends an instance. */
  <T extends object>(dto: Instance<T>, options?: SendOptions): Promise<ResponseOf<T>>;
}

/** An answer with any status. */
export interface RawResponse {
  /** The HTTP status. */
  readonly status: number;
  /** All of its headers. */
  readonly headers: Headers;
  /** An instance of the class that is declared for the status, if there is one. */
  readonly body: unknown;
}

/** The options of {@link Client.items}. */
export interface ItemsOptions extends SendOptions {
  /** Default: `GET` if one of the DTO's routes takes it, else the first verb of the first route. */
  verb?: string;
}

/** Sends DTOs to their routes. Its functions need no `this`. */
export interface Client {
  /**
   * Sends a DTO, and gives an instance of its `@Returns` class, or `undefined` for a 204. It rejects with an
   * `HttpError` for a 4xx or a 5xx, and with a `TypeError`, before anything is sent, for a value that cannot travel.
   */
  readonly send: {
    <T extends object>(
      type: DtoClass<T>,
      values: ValuesOf<NoInfer<T>>,
      verb: string,
      options?: SendOptions,
    ): Promise<ResponseOf<T>>;
    <T extends object>(dto: Instance<T>, verb: string, options?: SendOptions): Promise<ResponseOf<T>>;
  };
  /** Sends the values in the path and the query. */
  readonly get: ClientVerb;
  /** Sends the values in the path and the body. */
  readonly post: ClientVerb;
  /** Sends the values in the path and the body. */
  readonly put: ClientVerb;
  /** Sends the values in the path and the body. */
  readonly patch: ClientVerb;
  /** Sends the values in the path and the query. */
  readonly delete: ClientVerb;
  /** As `send`, but it gives the status and the headers too, and no status makes it reject. */
  readonly raw: {
    <T extends object>(
      type: DtoClass<T>,
      values: ValuesOf<NoInfer<T>>,
      verb: string,
      options?: SendOptions,
    ): Promise<RawResponse>;
    <T extends object>(dto: Instance<T>, verb: string, options?: SendOptions): Promise<RawResponse>;
  };
  /**
   * Gives the items of a list as they arrive. The request is sent when the loop begins, and cancelled when the loop is
   * left. A failure, also midway, is thrown from the loop.
   */
  readonly items: {
    <T extends object>(
      type: DtoClass<T>,
      ...rest: WithValues<NoInfer<T>, ItemsOptions>
    ): AsyncIterable<ItemOf<ResponseOf<T>>>;
    <T extends object>(dto: Instance<T>, options?: ItemsOptions): AsyncIterable<ItemOf<ResponseOf<T>>>;
  };
  /** {@link urlOf}, under this client's options. */
  readonly urlOf: {
    <T extends object>(type: DtoClass<T>, values: ValuesOf<NoInfer<T>>, verb?: string): string;
    (dto: object, verb?: string): string;
  };
}
