export { Describe } from './describe';
export type { DescribeOptions } from './describe';
export { openApi } from './open-api';
export type { OpenApiPlugin } from './open-api';
export type { OpenApiDocument, OpenApiOptions } from './options';
export { openApiDocs } from './app-docs';
export type { OpenApiDocs, OpenApiDocsOptions } from './app-docs';
