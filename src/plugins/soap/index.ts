export { getSoapMessage, RawSoapMessage } from './message';
export type { SoapElement, SoapMessage } from './message';
export { soap } from './soap';
export type { SoapOptions } from './options';
