// All that a browser needs: the client, and the decorators, so that one DTO file serves both sides.
// A DTO's `@Type` needs it, also in a bundle that keeps none of our decorators.
import 'reflect-metadata';

export * from '../model/dto-exports';
export type { FieldError, HttpErrorOptions } from '../errors/http-error';

export type { ResponseType, ReturnsOptions, Source, UploadOptions } from '../model/annotations';
export type { CsvOptions } from '../model/csv-options';
export type { XmlOptions } from '../model/xml-options';
export type { Naming } from '../model/model';
export type { ResponseOf } from '../model/annotations';
export type { Class, Converter, DtoClass, Wrapper } from '../model/shape';
export type { UploadedFile } from '../input/uploaded-file';

export type { InstanceOf } from '../model/generic-type';
export type { ReturnsDecorator } from '../model/response-decorators';

export { createClient, urlOf } from './client';
export type { Client, ClientVerb, ItemsOptions, RawResponse, Send } from './calls';
export type { ValuesOf } from './values';
export type { ClientOptions, SendOptions, UrlOptions } from './contract';
