// Binding and writing with no request, and all that a DTO file needs. Nothing here loads Express.
export * from '../model/dto-exports';
export { parse, parseSync } from './parse';
export type { ParseOptions } from './parse';
export { serialize } from './serialize';
export type { SerializeOptions } from './serialize';
export { standardSchema } from './standard-schema';
export type { StandardIssue, StandardResult, StandardSchema } from './standard-schema';
