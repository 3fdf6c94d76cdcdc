import { lazy } from '../../model/lazy';
import type { Format } from '../format';
import type * as Pages from './page';

const pages = lazy(() => require('./page') as typeof Pages);

export const htmlFormat: Format = {
  name: 'html',
  mediaTypes: ['text/html'],
  rich: true,
  write: (value, context) => pages().page(value, context),
};
