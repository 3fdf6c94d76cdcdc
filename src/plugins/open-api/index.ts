export { Describe } from './describe';
export type { DescribeOptions } from './describe';
export { openApi } from './open-api';
export type { OpenApiPlugin } from './open-api';
export type { OpenApiDocument, OpenApiOptions } from './options';
