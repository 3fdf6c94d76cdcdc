import { responseTypeOf } from '../model/annotations';
import { checkDto } from '../model/check-dto';
import { bodyTypeOf, type Class, type Shape, type ValueType } from '../model/shape';
import type { Filter, RequestBinder } from './options';
import type { Settings } from './settings';
import { filtersOf } from './use-filter';

/** All that is decided about one DTO under one set of options. A request only runs it. */
export class Plan {
  readonly shape: Shape;
  /** What the body is read as. */
  readonly bodyType: ValueType;
  /** What `@Returns` declares. */
  readonly responseType: ValueType | undefined;
  /** In the order in which they run before the handler. */
  readonly filters: readonly Filter[];
  /** The innermost first. */
  readonly binders: readonly RequestBinder[];
  /** Query keys, in lower case, that are not the DTO's. */
  readonly ignoredQuery: ReadonlySet<string>;
  /** Whether a value can come from the query. */
  readonly readsQuery: boolean;
  /** Whether a value can come from a header or a cookie. */
  readonly readsHeaders: boolean;
  private checked = false;

  constructor(
    type: Class,
    readonly settings: Settings,
  ) {
    const { model, options } = settings;
    const returns = responseTypeOf(type);
    this.shape = model.shapeOf(type, 'in');
    this.bodyType = bodyTypeOf(this.shape);
    this.responseType = returns && model.responseType(returns);
    this.filters = [...settings.all('filters'), ...filtersOf(type)];
    this.binders = settings
      .all('binders')
      .filter((binder) => binder.type === type)
      .reverse();
    const ignored = [...settings.all('ignoreQuery'), ...(this.shape.find('format') ? [] : ['format'])];
    this.ignoredQuery = new Set(ignored.map((key) => key.toLowerCase()));
    const sources = this.shape.properties.map(({ from }) => from?.source);
    this.readsQuery = options.verify === undefined || sources.includes('query');
    this.readsHeaders = sources.includes('header') || sources.includes('cookie');
  }

  /** Throws if the DTO cannot be bound. With `complete`, no more options are to come. */
  check(complete: boolean): this {
    if (this.checked || (this.shape.opaque && this.binders.length > 0)) return this;
    checkDto(this.shape, complete);
    this.settings.binder.prepare(this.shape);
    this.checked = complete;
    return this;
  }
}
