export { Describe } from '../../model/describe';
export type { DescribeOptions } from '../../model/describe';
export { openApi } from './open-api';
export type { OpenApiPlugin } from './open-api';
export type { OpenApiDocument, OpenApiOptions } from './options';
export { openApiDocs } from './open-api';
export type { OpenApiDocs, OpenApiDocsOptions } from './open-api';
