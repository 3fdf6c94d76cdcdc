import { HttpError } from '../../errors/http-error';
import { weightOfRecord } from '../../input/limits';
import { isMarkedTyped, Unreadable } from '../../input/read-marks';
import type { ReceivedFile } from '../../input/uploaded-file';
import type { Rule } from '../../model/metadata/rules';
import { isRequired } from '../../model/presence';
import { scalarOf } from '../../model/scalars/scalar-table';
import { isContainer } from '../../model/scalars/scalar-text';
import {
  discriminatorIn,
  isStructured,
  leafOf,
  OfSubclass,
  type Property,
  type Shape,
  type TypeOfKind,
  type ValueType,
} from '../../model/shape';
import {
  getKey,
  isAsyncIterable,
  isObject,
  isPlainObject,
  recordOf,
  setKey,
  type PlainObject,
} from '../../runtime/plain-data';
import { ignoreRejection, isPromise } from '../../runtime/promises';
import { FAILED, fittingPart, isMisfit, Partly } from '../issues';
import type { BinderOptions } from '../options';
import { formatPath, stepsOf, type Key, type Path } from '../path';
import { noteRequest } from '../requests';
import type { Run } from '../run';
import { argumentsFor, messageOf } from '../validate/run-rule';
import { adviceOn, convertScalar, expectation, isEmptyRecord, problemWith } from './convert-scalar';
import { freeForm } from './free-form';

/** Makes an instance of one class from an object with wire names. */
export type Build = (input: PlainObject, typed: boolean, path: Path | undefined, run: Run) => object;

const TYPE_RULES = new Set(['isString', 'isInt', 'isNumber', 'isBoolean', 'isDate', 'isEnum']);

const required = new WeakMap<Property, boolean>();

function needsValue(property: Property): boolean {
  if (!required.has(property)) required.set(property, isRequired(property));
  return required.get(property)!;
}

const matchesMediaType = (type: string, pattern: string): boolean =>
  pattern === '*/*' || (pattern.endsWith('/*') ? type.startsWith(pattern.slice(0, -1)) : type === pattern);

export const takesFile = ({ upload }: Property, file: ReceivedFile): boolean =>
  upload?.types?.some((pattern) => matchesMediaType(file.type, pattern.toLowerCase())) ?? true;

/** Converts the values of one property, at any depth down to the next class. */
export class PropertyConverter {
  /** The rule that says the type. Its `message` and `context` hold for a value that does not convert. */
  private readonly typeRule: Rule | undefined;

  constructor(
    private readonly property: Property,
    private readonly builderOf: (shape: Shape) => { readonly build: Build },
    private readonly options: BinderOptions,
  ) {
    this.typeRule = property.rules.find((rule) => rule.builtIn && TYPE_RULES.has(rule.name));
  }

  /** Gives the converted value, `FAILED`, or a {@link Partly}. */
  convert(type: ValueType, value: unknown, typed: boolean, parent: Path | undefined, key: Key, run: Run): unknown {
    if (value instanceof Unreadable) return this.unreadable(type, value, parent, key, run);
    if (value === null) return null;
    if (!typed && typeof value === 'object' && isMarkedTyped(value)) typed = true;
    if (typed && typeof value === 'string' && this.options.readField) {
      const isField = type.kind === 'list' || (isStructured(type) && /^\s*\{/.test(value));
      const field = isField
        ? this.options.readField(value, type, run.limits, stepsOf(parent).length + 1 - run.bodyLevel)
        : value;
      return this.convert(type, field, false, parent, key, run);
    }
    if (this.options.readField && isEmptyRecord(type, value)) value = {};
    switch (type.kind) {
      case 'any':
        return freeForm(value, parent, key, run);
      case 'stream':
        return value;
      case 'list':
        if (type.streams && isAsyncIterable(value)) return value;
        if (Array.isArray(value)) return this.list(type, value, typed, { parent, key }, run);
        if (type.orRecord && isPlainObject(value) && this.isRecordOf(type.item, value)) {
          return this.record(type, value, typed, { parent, key }, run);
        }
        // Text formats cannot always tell one item from a list of one.
        if (!typed || this.options.isLoose || (type.orSingle && !isContainer(value)))
          return this.list(type, [value], typed, { parent, key }, run);
        break;
      case 'object':
        if (isPlainObject(value)) return this.builderOf(type.shape).build(value, typed, { parent, key }, run);
        if (value instanceof OfSubclass)
          return this.builderOf(value.shape).build(value.fields, typed, { parent, key }, run);
        break;
      case 'union':
        if (isPlainObject(value)) return this.union(type, value, typed, { parent, key }, run);
        break;
      case 'map':
        if (isPlainObject(value)) return this.record(type, value, typed, { parent, key }, run);
        break;
      default:
        return this.scalar(type, value, typed, parent, key, run);
    }
    return this.misfit(type, value, undefined, parent, key, run);
  }

  /** For a transform: what `@Type` names is converted where it fits, and all else stays as it came. */
  convertLoosely(value: unknown, typed: boolean, parent: Path | undefined, key: Key, run: Run): unknown {
    const { explicitType, type } = this.property;
    if (!explicitType || value instanceof Unreadable) return freeForm(value, parent, key, run);
    if (Array.isArray(value)) {
      run.budget.spend();
      const items = value.map((item, index) => this.convertLoosely(item, typed, { parent, key }, index, run));
      return items.some(isMisfit) ? FAILED : items;
    }
    if (isPlainObject(value) && (type.kind === 'map' || isStructured(explicitType))) {
      return this.convert(type.kind === 'map' ? type : explicitType, value, typed, parent, key, run);
    }
    const converted = convertScalar(explicitType, value, false);
    if (isPromise(converted)) ignoreRejection(converted);
    return converted === undefined || converted instanceof HttpError ? freeForm(value, parent, key, run) : converted;
  }

  private isRecordOf(item: ValueType, object: PlainObject): boolean {
    return !isStructured(item) || Object.values(object).every((value) => typeof value === 'object');
  }

  private scalar(
    type: ValueType,
    value: unknown,
    typed: boolean,
    parent: Path | undefined,
    key: Key,
    run: Run,
  ): unknown {
    const converted = convertScalar(type, value, typed);
    if (type.kind === 'file' && converted) return this.file(converted as ReceivedFile, parent, key, run);
    if (converted === undefined || converted instanceof HttpError)
      return this.misfit(type, value, converted, parent, key, run);
    if (isPromise(converted))
      run.await(converted, undefined, (error) => this.misfit(type, value, error, parent, key, run));
    return converted;
  }

  private unreadable(type: ValueType, mark: Unreadable, parent: Path | undefined, key: Key, run: Run): unknown {
    const [{ sent, code }, path] = [mark, { parent, key }];
    if (code !== 'InvalidValue') return run.refuseMarked(mark, path);
    if (!run.doubts || typeof sent !== 'string') return run.refuseMarked(mark, path, { type });
    return run.doubt(sent, path, code, mark.messageFor(formatPath(stepsOf(path))), { type });
  }

  /** `error` is what a converter has thrown, if anything. */
  private misfit(
    type: ValueType,
    value: unknown,
    error: unknown,
    parent: Path | undefined,
    key: Key,
    run: Run,
  ): unknown {
    if (run.full) return FAILED;
    const isDoubt = run.doubts !== undefined && !isObject(value);
    if (isDoubt && run.hasEnoughDoubts) return new Partly(value);
    const rule = isStructured(type)
      ? this.property.rules.find(({ name, each }) => !each && name === (type.kind === 'list' ? 'isArray' : 'isObject'))
      : this.typeRule;

    const own = error instanceof HttpError ? error : undefined;
    const [path, code] = [{ parent, key }, own?.code ?? 'InvalidValue'];
    const given = own?.message ?? (rule?.metadata.message ? this.ownMessage(rule, value, run) : undefined);
    const message = given ?? `${formatPath(stepsOf(path))} ${problemWith(type, value)}`;
    const advice = given === undefined ? adviceOn(type, value) : undefined;
    const context: unknown = rule?.metadata.context;
    const detail = { type, constraints: rule?.constraints, context, advice, isWorded: given !== undefined };
    if (isDoubt) return run.doubt(value, path, code, message, detail);
    run.add(path, code, message, detail);
    return FAILED;
  }

  /** The instance is not made yet, so a message function gets an empty one. If it cannot do with that, it has no say. */
  private ownMessage(rule: Rule, value: unknown, run: Run): string | undefined {
    const { message } = rule.metadata;
    // These tokens were written for a value that has the type.
    if (typeof message === 'string' && /\$(value|target|constraint)/.test(message)) return undefined;
    const object = Object.create(this.property.owner.prototype as object) as object;
    noteRequest(object, run.request);
    try {
      return messageOf(rule, argumentsFor(rule, object, value), this.options.validator);
    } catch {
      return undefined;
    }
  }

  private file(file: ReceivedFile, parent: Path | undefined, key: Key, run: Run): unknown {
    if (takesFile(this.property, file)) return file;
    const types = this.property.upload!.types!;
    return run.refuse(parent, key, `must be a file of type ${types.join(', ')}`, 'FileTypeRefused', {
      constraints: [types],
    });
  }

  item(type: ValueType, value: unknown, typed: boolean, parent: Path, key: Key, run: Run): unknown {
    if (value !== null && value !== undefined) return this.convert(type, value, typed, parent, key, run);
    const { kind } = leafOf(type);
    if (this.property.nullableItems || (kind !== 'object' && kind !== 'union' && kind !== 'file')) return null;
    return run.refuse(parent, key, `must be ${expectation(type)}`, 'InvalidValue', { type, missing: true });
  }

  private list(type: TypeOfKind<'list'>, values: unknown[], typed: boolean, path: Path, run: Run): unknown {
    run.budget.spend(1 + (scalarOf(type.item)?.isHeavy ? values.length / 2 : 0));
    const items: unknown[] = [];
    let fits = true;
    const builder = type.item.kind === 'object' && typed ? this.builderOf(type.item.shape) : undefined;
    for (let key = 0; key < values.length && !run.full; key++) {
      const value = values[key];
      if (builder && isPlainObject(value)) {
        items.push(builder.build(value, true, { parent: path, key }, run));
        continue;
      }
      const item = this.item(type.orNested && Array.isArray(value) ? type : type.item, value, typed, path, key, run);
      fits &&= !isMisfit(item);
      items.push(fittingPart(item));
    }
    const list = type.container === 'set' ? new Set(items) : items;
    return fits ? list : new Partly(list);
  }

  private record(type: TypeOfKind<'list' | 'map'>, values: PlainObject, typed: boolean, path: Path, run: Run): unknown {
    let [record, fits] = [values, true];
    if (type.item.kind === 'any' && typed) {
      fits = !isMisfit(freeForm(values, path.parent, path.key, run));
    } else {
      run.budget.spend(weightOfRecord(values));
      record = {};
      for (const key of Object.keys(values)) {
        const item = this.item(type.item, values[key], typed, path, key, run);
        fits &&= !isMisfit(item);
        setKey(record, key, fittingPart(item));
      }
    }
    const container = type.container === 'map' ? new Map(Object.entries(record)) : record;
    return fits ? container : new Partly(container);
  }

  private union(type: TypeOfKind<'union'>, input: PlainObject, typed: boolean, path: Path, run: Run): unknown {
    const { discriminator, discriminatorKey, variants, keepsDiscriminator } = type;
    const sentAs = discriminatorIn(type, input);
    const sent = getKey(input, sentAs);
    const variant = variants.find(
      ({ name }) => name === sent || ((!typed || this.options.isLoose) && String(name) === sent),
    );
    if (!variant) {
      const members = variants.map(({ name }) => ({ name, value: name }));
      const detail = { type: { kind: 'enum', members }, missing: sent === undefined || sent === null } as const;
      return run.refuse(
        path,
        discriminator,
        `must be one of: ${variants.map(({ name }) => name).join(', ')}`,
        'InvalidValue',
        detail,
      );
    }
    const declared = variant.shape.find(discriminator);
    // Without it, a class that validates its discriminator could never pass.
    const bound = declared !== undefined && (keepsDiscriminator || needsValue(declared));
    run.budget.spend(weightOfRecord(input) - 1);
    const rest = bound ? input : recordOf(Object.entries(input).filter(([key]) => key !== sentAs));
    const instance = this.builderOf(variant.shape).build(rest, typed, path, run);
    if (keepsDiscriminator && !bound) Reflect.set(instance, discriminatorKey, variant.name);
    return instance;
  }
}

/** For `@FromRequest`: text, such as a route's parameter, is converted, and an object of the server's own stays as it is. */
export class SuppliedConverter extends PropertyConverter {
  override convert(...args: Parameters<PropertyConverter['convert']>): unknown {
    return isObject(args[1]) ? args[1] : super.convert(...args);
  }

  override convertLoosely(...args: Parameters<PropertyConverter['convertLoosely']>): unknown {
    return isObject(args[0]) ? args[0] : super.convertLoosely(...args);
  }
}
