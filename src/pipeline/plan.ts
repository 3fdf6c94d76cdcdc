import { OPEN_SOURCES, type OpenSource } from '../binding/convert/sources';
import { flatPropertiesOf } from '../formats/form/fit';
import { checkDto, faultsOf, layoutFaultsOf, responseFaultsOf } from '../model/check-dto';
import { bodyTypeOf, type DtoClass, type Property, type Shape, type ValueType } from '../model/shape';
import { layerOf, NO_OPTIONS, type Layer } from '../options/layer';
import type { Filter, RequestBinder, ServedOperation } from '../options/options';
import { Settings } from '../options/settings';
import { filtersOf } from '../options/use-filter';
import { DeclaredResponses } from '../projection/declared-responses';
import { lookUp, routeNamesOf } from '../routing/route-template';
import { warn } from '../runtime/diagnostics';
import { recordOf, stringTagOf } from '../runtime/plain-data';
import { checkAtStartUp } from './start-up';

const HEADER_NAME = /^[\w!#$%&'*+.^`|~-]+$/;

function headerOf({ from }: Property): string[] {
  if (from?.source === 'cookie') return ['Cookie'];
  return from?.source === 'header' && HEADER_NAME.test(from.name) ? [from.name] : [];
}

/** All that is decided about one DTO under one set of options. A request only runs it. */
export class Plan {
  readonly shape: Shape;
  /** What the body is read as. */
  readonly bodyType: ValueType;
  /** What `@Returns` declares for each status. */
  readonly responses: DeclaredResponses;
  /** The type of its first success. */
  readonly responseType: ValueType | undefined;
  /** The status of that success, if it names one. */
  readonly status: number | undefined;
  /** In the order in which they run before the handler. */
  readonly filters: readonly Filter[];
  /** The innermost first. */
  readonly binders: readonly RequestBinder[];
  /** Query keys, in lower case, that are not the DTO's. */
  readonly ignoredQuery: ReadonlySet<string>;
  /** The sources that may fill a property which is not pinned. */
  readonly openSources: readonly OpenSource[];
  /** Whether the query is looked at. */
  readonly readsQuery: boolean;
  /** By name, the properties that take one plain value from the query. */
  readonly flatQuery: ReadonlyMap<string, Property>;
  /** The headers that values come from, for `Vary`. */
  readonly varies: readonly string[];

  private checked = false;
  private direct: { readonly variables: readonly string[]; readonly properties: readonly Property[] } | undefined;

  constructor(
    readonly endpoint: Endpoint,
    readonly settings: Settings,
  ) {
    const { type } = endpoint;
    const { model, options } = settings;
    this.shape = model.shapeOf(type, 'in');
    this.bodyType = bodyTypeOf(this.shape);
    this.responses = new DeclaredResponses(type, model, options.exact);
    this.responseType = this.responses.usual[0]?.type;
    this.status = this.responses.usual[0]?.status;
    this.filters = [...(options.filters ?? []), ...filtersOf(type)];
    this.binders = (options.binders ?? []).filter((binder) => binder.type === type).reverse();
    const ignored = [...(options.ignoreQuery ?? []), ...(this.shape.find('format') ? [] : ['format'])];
    this.ignoredQuery = new Set(ignored.map((key) => key.toLowerCase()));
    const sources = this.shape.properties.map(({ from }) => from?.source);
    // Nobody signed the query.
    this.openSources = (options.sources ?? OPEN_SOURCES).filter((source) => source !== 'query' || !options.verify);
    const rejectsUnknown = options.unknown === 'reject' && !options.verify;
    this.readsQuery = [...sources, ...this.openSources].includes('query') || rejectsUnknown;
    this.varies = this.shape.properties.flatMap(headerOf);
    this.flatQuery = new Map(
      [...flatPropertiesOf(this.shape)].filter(([name]) => !this.ignoredQuery.has(name.toLowerCase())),
    );
  }

  /** The properties that a header, a cookie or one of these route variables may fill. A route's variables seldom change. */
  directProperties(variables: readonly string[]): readonly Property[] {
    const known = this.direct?.variables;
    if (known?.length !== variables.length || variables.some((name, index) => name !== known[index])) {
      const named = recordOf(variables.map((name) => [name, true]));
      const isDirect = (one: Property): boolean =>
        one.from?.source === 'header' || one.from?.source === 'cookie' || !!lookUp(named, routeNamesOf(one));
      this.direct = { variables, properties: this.shape.properties.filter(isDirect) };
    }
    return this.direct!.properties;
  }

  /** A custom binder can make an instance of a class with no decorators. */
  get needsCheck(): boolean {
    return !this.checked && !((this.shape.opaque || this.shape.isOnlyDescribed) && this.binders.length > 0);
  }

  /** Throws if the DTO cannot be bound, now that no more options are to come. */
  check(): this {
    if (!this.needsCheck) return this;
    const { model, options } = this.settings;
    // At start-up, a route does not know its app's `exact`.
    const ofResponses = options.exact ? responseFaultsOf(this.shape.type, model, true) : [];
    for (const layout of options.exact ? [options.errorBody, options.envelope] : [])
      if (layout) ofResponses.push(...layoutFaultsOf(layout, model));
    for (const { type, message } of [...checkDto(this.shape), ...ofResponses]) warn(type, message);
    this.checked = true;
    return this;
  }
}

const WITHOUT_ENVELOPE = layerOf({ envelope: false }, 'A generator');

/** A generator's result is always a stream, which is never wrapped. Saying so among its options tells the documents. */
export const layerFor = (handler: unknown, layer: Layer): Layer =>
  typeof handler === 'function' && stringTagOf(handler)?.endsWith('GeneratorFunction')
    ? [...layer, ...WITHOUT_ENVELOPE]
    : layer;

/** A DTO and its route's options. It has one plan for each set of options that it is reached under. */
export class Endpoint {
  /** What `context.operation` gives. Whoever makes the endpoint sets it. */
  operation: ServedOperation | undefined;
  private readonly plans = new WeakMap<Settings, Plan>();

  /** `outer` is what is known so far of the options around the route. */
  constructor(
    readonly type: DtoClass,
    readonly layer: Layer,
    caller: string,
    outer = Settings.DEFAULT,
  ) {
    if (typeof type !== 'function' || !type.prototype) {
      throw new TypeError(`${caller} needs a DTO class first. Is there a circular import?`);
    }
    const { shape, settings, needsCheck } = this.planFor(outer);
    checkAtStartUp(this, needsCheck ? faultsOf(shape, false) : [], () =>
      responseFaultsOf(type, settings.model, settings.options.exact),
    );
  }

  /** `entry` has the options of the entry point, such as SOAP. They override all others. */
  planFor(outer: Settings, entry = NO_OPTIONS): Plan {
    const settings = outer.with(this.layer).with(entry);
    let plan = this.plans.get(settings);
    if (!plan) this.plans.set(settings, (plan = new Plan(this, settings)));
    return plan;
  }
}
