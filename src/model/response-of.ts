/**
 * The response type that a DTO declares to the compiler, else `unknown`. A decorator cannot change a class's type, so
 * beside `@Returns(Receipt)` the class says `declare readonly $returns?: Receipt`. ServiceStack's `createResponse()`
 * counts too.
 */
export type ResponseOf<T> = '$returns' extends keyof T
  ? Required<T>['$returns' & keyof T]
  : T extends { createResponse(): infer R }
    ? R
    : unknown;
