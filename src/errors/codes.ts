/** Every error that the library answers with, and its status. docs/errors.md mirrors this table. */
export const STATUS_OF = {
  ValidationFailed: 400,
  MalformedBody: 400,
  MalformedQuery: 400,
  MalformedPath: 400,
  InvalidEncoding: 400,
  InvalidMethodOverride: 400,
  RequestAborted: 400,
  TooDeep: 400,
  TooManyFields: 400,
  TooManyObjects: 400,
  VerificationFailed: 401,
  NotFound: 404,
  MethodNotAllowed: 405,
  NotAcceptable: 406,
  PayloadTooLarge: 413,
  UnsupportedMediaType: 415,
  UnsupportedCharset: 415,
  UnsupportedEncoding: 415,
  InternalServerError: 500,
} as const;

export type ErrorCode = keyof typeof STATUS_OF;

/** The codes of field errors that do not come from a validator. A validator's error has the validator's name. */
export type FieldErrorCode =
  | 'InvalidValue'
  | 'InvalidEncoding'
  | 'RepeatedValue'
  | 'ConflictingValues'
  | 'Required'
  | 'UnknownField'
  | 'TransformFailed'
  | 'FileTypeRefused';
