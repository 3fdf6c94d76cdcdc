// Binding and writing with no request, and all that a DTO file needs. Nothing here loads Express.
export { HttpError } from '../errors/http-error';
export {
  From,
  FromRequest,
  MessageBody,
  RequestStream,
  Returns,
  Route,
  Upload,
  Wrapped,
  Xml,
} from '../model/decorators';
export { IntersectionType, OmitType, PartialType, PickType } from '../model/mapped-types';
export { parse, parseSync } from './parse';
export type { ParseOptions } from './parse';
export { serialize } from './serialize';
export type { SerializeOptions } from './serialize';
export { standardSchema } from './standard-schema';
export type { StandardIssue, StandardResult, StandardSchema } from './standard-schema';
