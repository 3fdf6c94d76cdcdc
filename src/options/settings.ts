import type { Response } from 'express';
import { Binder } from '../binding/binder';
import { BUILT_IN_FORMATS } from '../formats/built-in';
import { parseField } from '../formats/form/fit';
import type { Format } from '../formats/format';
import type { BigIntegers } from '../formats/json/digits';
import { Offer } from '../formats/offer';
import { chooseFormats, stackFormats, withMediaTypes, type FormatStack } from '../formats/registry';
import { DEFAULT_LIMITS, ObjectBudget, objectsIn, type Limits } from '../input/limits';
import { isBuiltIn } from '../model/metadata/own-validators';
import { Model } from '../model/model';
import { zoneNamed } from '../model/scalars/time-zone';
import { ResponseProjector } from '../projection/response-projector';
import { NO_OPTIONS, type Layer, type Part } from './layer';
import type { Context, Options } from './options';
import { affectsEngine, mergeOptions } from './table';

/** The `render` option, as a format that replaces the built-in HTML and falls back to it. */
function renderFormat(render: NonNullable<Options['render']>): Format {
  return {
    name: 'html',
    mediaTypes: ['text/html'],
    rich: true,
    async write(value, context) {
      const res = context.response as Response;
      const rendered = await render(value, context.hookContext as Context, context.error);
      if (typeof rendered === 'string') return rendered;
      if (!rendered) return context.fallback();
      // Express reads its own settings from a view's locals, so data never goes there unasked.
      return new Promise<string>((resolve, reject) => {
        res.render(rendered.view, rendered.locals ?? { value }, (error, html) =>
          error ? reject(error) : resolve(html),
        );
      });
    },
  };
}

/** What is compiled from the DTOs. Settings share one unless an option that is compiled differs. */
interface Engine {
  readonly model: Model;
  readonly binder: Binder;
  readonly projector: ResponseProjector;
}

const copyOf = <T>(list: readonly T[] | undefined): T[] | undefined => list && [...list];

/** The options in force at one point of an app. It never changes, and each combination is worked out once. */
export class Settings {
  static readonly DEFAULT = new Settings([], undefined);

  /** Each option, merged from all levels. */
  readonly options: Part;
  readonly limits: Readonly<Limits>;
  readonly blank: 'absent' | 'keep';
  readonly lists: 'jsv' | 'repeated';
  readonly bigIntegers: BigIntegers;
  readonly charset: string | undefined;
  readonly dates: 'iso' | 'wcf';
  readonly tempDirectory: string | undefined;
  readonly rawHandlers: NonNullable<Part['rawHandlers']>;

  private readonly inner = new WeakMap<Layer, Settings>();
  private knownEngine: Engine | undefined;
  private knownFormats: { all: readonly FormatStack[]; consumes: readonly FormatStack[]; offer: Offer } | undefined;

  private constructor(
    readonly parts: Layer,
    /** Settings with the same engine. */
    private readonly sameEngine: Settings | undefined,
  ) {
    this.options = mergeOptions(parts);
    const { limits } = this.options;
    this.limits = { ...DEFAULT_LIMITS, objects: objectsIn(limits?.body ?? DEFAULT_LIMITS.body), ...limits };
    this.blank = this.options.blank ?? 'absent';
    this.lists = this.options.lists ?? 'jsv';
    this.bigIntegers = this.options.bigIntegers ?? 'number';
    this.charset = this.options.charset;
    this.dates = this.options.dates ?? 'iso';
    this.tempDirectory = this.options.tempDirectory;
    this.rawHandlers = this.options.rawHandlers ?? [];
  }

  get model(): Model {
    return this.engine.model;
  }

  get binder(): Binder {
    return this.engine.binder;
  }

  get projector(): ResponseProjector {
    return this.engine.projector;
  }

  get consumes(): readonly FormatStack[] {
    return this.formats.consumes;
  }

  /** Every format, whatever `consumes` and `produces` say. */
  get stacks(): readonly FormatStack[] {
    return this.formats.all;
  }

  get offer(): Offer {
    return this.formats.offer;
  }

  /** What binding may make of one request. `size` is that of a body which `limits.body` did not bound. */
  budgetFor(size = 0): ObjectBudget {
    return new ObjectBudget(this.options.limits?.objects ?? Math.max(this.limits.objects, objectsIn(size)));
  }

  /** These settings with more options further in. */
  with(layer: Layer): Settings {
    if (layer === NO_OPTIONS) return this;
    let settings = this.inner.get(layer);
    if (!settings) {
      const replaced = this.parts.filter((outer) =>
        layer.some((part) => part === outer || (part.plugin && part.plugin === outer.plugin)),
      );
      const changesEngine = [...replaced, ...layer].some(affectsEngine);
      const parts = [...this.parts.filter((part) => !replaced.includes(part)), ...layer];
      this.inner.set(layer, (settings = new Settings(parts, changesEngine ? undefined : this)));
    }
    return settings;
  }

  private get formats(): NonNullable<Settings['knownFormats']> {
    if (this.knownFormats) return this.knownFormats;
    const { render, consumes, produces, formats: own = [], mediaTypes = {} } = this.options;
    const formats = [...BUILT_IN_FORMATS, ...own, ...(render ? [renderFormat(render)] : [])];
    const stacks = withMediaTypes(stackFormats(formats), Object.entries(mediaTypes));
    return (this.knownFormats = {
      all: stacks,
      consumes: chooseFormats(stacks, 'consumes', consumes),
      offer: new Offer(chooseFormats(stacks, 'produces', produces), produces !== undefined),
    });
  }

  private get engine(): Engine {
    return (this.knownEngine ??= this.sameEngine?.engine ?? this.createEngine());
  }

  private createEngine(): Engine {
    const { options, dates, bigIntegers } = this;
    const { clientDialect: dialect } = options;
    const {
      naming,
      groups,
      exposeGroups = groups,
      version,
      strategy,
      excludeExtraneousValues,
      engine = 'compiled',
    } = options;
    const excludePrefixes = copyOf(options.excludePrefixes);
    const transformer = { groups: copyOf(exposeGroups), version, strategy, excludeExtraneousValues, excludePrefixes };

    const model = new Model({
      naming,
      caseSensitive: options.caseSensitive,
      coerce: options.coerce,
      timeZone: zoneNamed(options.timeZone),
      requestType: dialect?.requestType,
      keepsUnknown: options.unknown === 'keep',
      converters: options.converters,
      wrappers: options.wrappers?.length ? options.wrappers : undefined,
      transformer,
      isBuiltIn,
      validator: { groups: copyOf(groups), always: options.always, strictGroups: options.strictGroups },
    });
    const rejectsUnknown = options.unknown === 'reject';
    return {
      model,
      binder: new Binder(model, {
        engine,
        rejectsUnknown,
        isLoose: dialect?.isLoose,
        readField:
          options.coerce || dialect?.isLoose
            ? (text, type, limits, level) => parseField(text, type, { limits, bigIntegers }, level)
            : undefined,
        revivers: options.revivers ?? [],
        transformer,
        validator: options,
      }),
      projector: new ResponseProjector(model, {
        engine,
        dates,
        transformer,
        omitNulls: options.omitNulls ?? false,
        finishObject: dialect?.finishObject,
      }),
    };
  }
}
