import { lazy } from '../../model/lazy';
import type { Format } from '../format';
import type * as Reader from './multipart';

const reader = lazy(() => require('./multipart') as typeof Reader);

export const multipartFormat: Format = {
  name: 'multipart',
  mediaTypes: ['multipart/form-data'],
  checksDepth: true,
  readStream: (stream, context) => reader().readMultipart(stream, context),
};
