// The library without its plugins. The plugins import it from here, so they can use nothing that users cannot.

export { HttpError } from './errors/http-error';
export type { FieldError, HttpErrorOptions } from './errors/http-error';

export {
  Csv,
  DateFormat,
  From,
  MessageBody,
  MessageItems,
  RequestStream,
  Route,
  Wrapped,
  Xml,
} from './model/decorators';
export { Upload } from './model/upload-decorator';
export { Returns, Throws } from './model/response-decorators';
export type { ReturnsDecorator } from './model/response-decorators';
export { GenericType } from './model/generic-type';
export type { InstanceOf } from './model/generic-type';
export type { ResponseType, ReturnsOptions, RouteDefinition, Source, UploadOptions } from './model/annotations';
export type { CsvOptions } from './model/csv-options';
export { Facets } from './formats/xml/facets/facets';
export type { FacetOptions } from './formats/xml/facets/facets';
export type { XmlOptions } from './model/xml-options';
export type { Limits } from './input/limits';
export { IntersectionType, OmitType, PartialType, PickType } from './model/mapped-types';
export type { Naming } from './model/model';
export type { Filled, ResponseOf } from './model/annotations';
export type { Rule } from './model/metadata/rules';
export type {
  Class,
  Converter,
  DtoClass,
  EnumMember,
  Property,
  Reviver,
  Shape,
  ValueType,
  Variant,
  Wrapper,
} from './model/shape';
export type { UploadedFile } from './input/uploaded-file';

export type { Format, ReadContext, WriteContext, Written } from './formats/format';
export { JsvSyntaxError, parseJsv } from './formats/jsv/parse';
export type { JsvValue } from './formats/jsv/parse';
export { stringifyJsv } from './formats/jsv/stringify';

export type { ClassPath, PropertyPath } from './binding/explain';

export type { FieldIssue } from './binding/field-errors';
export { HttpResult } from './results/http-result';
export type { ResultOptions } from './results/http-result';

export { dtoOf, FromRequest, getRawBody, getRawBodyStream, getResponseBody, requestOf } from './express/accessors';
export { binding, captureBody, jsvQuery, negotiate } from './express/middleware';
export type { Middleware } from './express/middleware';
export { errorHandler } from './express/middleware';
export { bind, explain, handle, reply } from './express/routes';
export type { Handler, HandlerResult, ResponseContent } from './pipeline/handler';
export type {
  Context,
  EnvelopeOptions,
  ErrorBody,
  Filter,
  LimitOptions,
  MappedError,
  OperationDocs,
  Options,
  Plugin,
  Rendered,
  RequestBinder,
  RouteOptions,
  ServedOperation,
} from './options/options';
export { parse, parseSync, serialize, standardSchema } from './standalone';
export type { ParseOptions, SerializeOptions, StandardIssue, StandardResult, StandardSchema } from './standalone';
export { UseFilter } from './options/use-filter';

export type {
  Entry,
  Operation,
  OperationDescription,
  OperationOptions,
  ServiceHost,
  ServicePlugin,
} from './services/plugin';
export { services } from './services/services';
export type { Services, ServicesOptions, VerbHandlers } from './services/services';
export type { AppOperation } from './services/app-operations';
