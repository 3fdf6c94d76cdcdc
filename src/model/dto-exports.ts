// All that a DTO file imports. The client's entry point and the standalone one both export it.
export { HttpError } from '../errors/http-error';
export {
  Csv,
  DateFormat,
  From,
  FromRequest,
  MessageBody,
  MessageItems,
  RequestStream,
  Route,
  Wrapped,
  Xml,
} from './decorators';
export { Upload } from './upload-decorator';
export { Describe } from './describe';
export type { DescribeOptions } from './describe';
export { GenericType } from './generic-type';
export { Returns, Throws } from './response-decorators';
export { IntersectionType, OmitType, PartialType, PickType } from './mapped-types';
export type { Filled } from './annotations';
