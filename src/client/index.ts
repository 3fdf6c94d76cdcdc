// All that a browser needs: the client, and the decorators, so that one DTO file serves both sides.
export * from '../model/dto-exports';
export type { FieldError, HttpErrorOptions } from '../errors/http-error';

export type { ResponseType, ReturnsOptions, Source, UploadOptions } from '../model/annotations';
export type { CsvOptions } from '../model/csv-options';
export type { XmlOptions } from '../model/xml-options';
export type { Naming } from '../model/model';
export type { ResponseOf } from '../model/annotations';
export type { Class, Converter, Wrapper } from '../model/shape';
export type { UploadedFile } from '../input/uploaded-file';

export { createClient } from './client';
export type { Client, Send } from './client';
export type { ClientOptions, SendOptions, UrlOptions } from './contract';
export { urlOf } from './client';
