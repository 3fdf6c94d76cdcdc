export * from './public';
export * from './plugins/service-stack';
export * from './plugins/soap';
export * from './plugins/open-api';
