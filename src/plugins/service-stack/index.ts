export { serviceStack } from './service-stack';
export type { ServiceStackOptions } from './service-stack';
