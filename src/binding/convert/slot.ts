import { TransformationType } from 'class-transformer';
import { HttpError } from '../../errors/http-error';
import { Unreadable } from '../../input/read-marks';
import { conditionsOf } from '../../model/metadata/rules';
import { scalarOf } from '../../model/scalars/scalar-table';
import { isStructured, type Property, type ValueType } from '../../model/shape';
import { isObject, type PlainObject } from '../../runtime/plain-data';
import { ignoreRejection, isPromise, synchronous } from '../../runtime/promises';
import { Doubtful, FAILED, fittingPart, isMisfit } from '../issues';
import type { BinderOptions } from '../options';
import type { Path } from '../path';
import { noteRequest } from '../requests';
import type { Run } from '../run';
import { convertScalar } from './convert-scalar';
import type { KeyGuard } from './key-guard';
import type { PropertyConverter } from './property-converter';
import { mayReadObject, transformOnce } from './transforms';

const takesBlank = (type: ValueType): boolean => type.kind === 'any' || !!scalarOf(type)?.takesBlank;

/** Blank text is a value only for a string and its like. */
export const countsAsAbsent = ({ type }: Property, sent: unknown, typed: boolean): boolean =>
  !typed && typeof sent === 'string' && sent.trim() === '' && !takesBlank(type);

/** The items that were sent for a property that is declared as one value, if they are several. */
function itemsIn(sent: unknown, { type }: Property, typed: boolean): unknown[] | undefined {
  if (sent instanceof Unreadable)
    return sent.code === 'RepeatedValue' && Array.isArray(sent.sent) ? sent.sent : undefined;
  if (Array.isArray(sent)) return sent as unknown[];
  const mayBeList =
    typeof sent === 'string' && !typed && sent.includes(',') && !isStructured(type) && type.kind !== 'converted';
  return mayBeList && convertScalar(type, sent, false) === undefined ? sent.split(',') : undefined;
}

/** Takes one property from the value that was sent to the value that the instance gets. */
export class Slot {
  /** Whether it looks at the object around it, through a `@Transform` or a `@Type` with an argument. */
  readonly needsObject: boolean;
  /** Whether it can get a value when none was sent. */
  readonly fillsAbsent: boolean;
  /** Its `@ValidateIf` functions. Where one is false, a scalar that does not fit is bound as it was sent. */
  readonly conditions: readonly ((object: object, value: unknown) => unknown)[];

  constructor(
    readonly property: Property,
    private readonly converter: PropertyConverter,
    private readonly options: BinderOptions,
    /** Holds what a transform returns to the rules on who may set a key. */
    private readonly guard?: KeyGuard,
  ) {
    const { transformed, exposed, typeFor, wrapper, defaultValue, partial } = property;
    this.conditions = wrapper ? [] : conditionsOf(property);
    this.needsObject = typeFor !== undefined || property.transforms.some(mayReadObject);
    // class-transformer runs an exposed property's transform on nothing too, and computed properties count on that.
    this.fillsAbsent = !partial && defaultValue === undefined && (wrapper !== undefined || (transformed && exposed));
  }

  /** Gives the value to assign, `undefined` to leave the property alone, `FAILED`, or a {@link Partly}. */
  resolve(sent: unknown, typed: boolean, object: PlainObject, path: Path | undefined, run: Run): unknown {
    if (this.conditions.length === 0) return this.convert(sent, typed, object, path, run);
    const outer = run.doubts;
    const doubts = (run.doubts = []);
    try {
      const value = this.convert(sent, typed, object, path, run);
      return doubts.length > 0 ? new Doubtful(value, doubts) : value;
    } finally {
      run.doubts = outer;
    }
  }

  /** Once the instance is filled, asks the conditions whether what {@link resolve} gave may stay. */
  settle(instance: object, value: unknown, run: Run): void {
    if (!(value instanceof Doubtful)) return;
    const { key, defaultValue } = this.property;
    const isExcused = !this.isValidated(instance, run);
    run.settle(value.doubts, !isExcused);
    if (isExcused && value.value !== FAILED) run.unmarkFailed(instance, key);
    // The rules of other properties count on this one's type. Under a condition further out, it may yet stay.
    else if (!run.doubts && !isObject((instance as PlainObject)[key]) && Object.hasOwn(instance, key))
      (instance as PlainObject)[key] = isObject(defaultValue) ? undefined : defaultValue;
  }

  private isValidated(instance: object, run: Run): boolean {
    noteRequest(instance, run.request);
    return this.conditions.every((condition) => {
      try {
        const result = condition(instance, (instance as PlainObject)[this.property.key]);
        if (isPromise(result)) ignoreRejection(result);
        return Boolean(result);
      } catch {
        // It was written for a value that has the type.
        return true;
      }
    });
  }

  private convert(sent: unknown, typed: boolean, object: PlainObject, path: Path | undefined, run: Run): unknown {
    const { property } = this;
    if (countsAsAbsent(property, sent, typed && !this.options.readField)) sent = undefined;
    if (sent === undefined && !this.fillsAbsent) return undefined;

    const items = property.listType && itemsIn(sent, property, typed);
    const type = items ? property.listType : undefined;
    const value = property.transformed
      ? this.transform(sent, typed, object, path, run)
      : sent === undefined
        ? undefined
        : this.converter.convert(
            type ?? property.typeFor?.(object) ?? property.type,
            items ?? sent,
            typed,
            path,
            property.name,
            run,
          );
    if (isMisfit(value)) return value;
    const { wrapper } = property;
    if (!wrapper || (property.transformed && value instanceof wrapper.type)) return value;
    return synchronous(value === undefined || value === null ? wrapper.empty() : wrapper.wrap(value), 'A wrapper');
  }

  /** Puts what {@link resolve} gave on the instance. */
  store(instance: object, value: unknown, path: Path | undefined, run: Run): void {
    const { key, name } = this.property;
    if (value instanceof Doubtful) value = value.value;
    if (isMisfit(value)) run.markFailed(instance, key);
    if (value === FAILED || value === undefined) return;
    try {
      (instance as PlainObject)[key] = fittingPart(value);
    } catch (error) {
      // A setter is a transform by another name.
      this.refuse(error, path, name, run);
      run.markFailed(instance, key);
    }
  }

  private transform(sent: unknown, typed: boolean, obj: PlainObject, path: Path | undefined, run: Run): unknown {
    const { transforms, key, name } = this.property;
    let value = sent === undefined ? undefined : this.converter.convertLoosely(sent, typed, path, name, run);
    if (isMisfit(value)) return FAILED;
    const converted = value;
    const { transformer: options } = this.options;
    try {
      for (const transform of transforms) {
        const params = { value, key, obj, type: TransformationType.PLAIN_TO_CLASS, options };
        value = transformOnce(transform, params, run.transformed);
        if (typeof value === 'object') this.watch(value, sent, path, run);
      }
    } catch (error) {
      // A transform that cannot do without a value has not been sent a bad one.
      return sent === undefined ? undefined : this.refuse(error, path, name, run);
    }
    if (isObject(value)) this.guard?.afterTransform(value, this.property, { sent: sent ?? obj, converted }, path, run);
    return value;
  }

  /** As in class-transformer, an async transform leaves its promise on the instance. A rejection counts as a throw. */
  private watch(value: unknown, sent: unknown, path: Path | undefined, run: Run): void {
    const onRejected = (error: unknown): unknown =>
      sent !== undefined && this.refuse(error, path, this.property.name, run);
    for (const item of Array.isArray(value) ? value : [value])
      if (isPromise(item)) run.await(item, undefined, onRejected);
  }

  private refuse(error: unknown, parent: Path | undefined, key: string, run: Run): typeof FAILED {
    if (!(error instanceof HttpError))
      return run.refuse(parent, key, 'has a value that cannot be read', 'TransformFailed');
    run.add({ parent, key }, error.code, error.message);
    return FAILED;
  }
}
