import { refusal } from '../errors/http-error';
import type { Limits } from '../input/limits';
import { Unreadable } from '../input/read-marks';
import type { Model } from '../model/model';
import { itemTypeOf, type Class, type Property, type Shape, type ValueType } from '../model/shape';
import { canGenerate } from '../runtime/generate';
import { isObject, isPlainObject } from '../runtime/plain-data';
import { hintOnBody, isEmptyRecord } from './convert/convert-scalar';
import { KeyGuard } from './convert/key-guard';
import { ObjectBuilder } from './convert/object-builder';
import { PropertyConverter } from './convert/property-converter';
import { mergeSources, type Sources } from './convert/sources';
import { EarlyCheck } from './early-check';
import { FusedBinder } from './fused/fused-binder';
import type { CompiledClass } from './fused/obstacles';
import { Pass } from './fused/pass';
import { isMisfit } from './issues';
import type { BinderOptions } from './options';
import type { Path } from './path';
import type { Run } from './run';
import { generateCheck } from './validate/generate-check';
import { PropertyChecker, type Check, type CheckFinder } from './validate/property-checker';

/** Binds and validates one row. It calls `runOf`, which must give one run for the row, only if it needs that run. */
export type RowBinder = (sent: unknown, typed: boolean, index: number, runOf: () => Run) => unknown;

/** Turns plain values into validated instances, under one set of options. */
export class Binder {
  /** What to try before {@link build} and {@link check}. */
  readonly fused: FusedBinder | undefined;
  readonly guard: KeyGuard;
  readonly isReference: boolean;
  private readonly parts = new WeakMap<Shape, CompiledClass>();
  private readonly builders = new WeakMap<Shape, ObjectBuilder>();
  private readonly checks = new WeakMap<Class, Check>();

  constructor(
    private readonly model: Model,
    private readonly options: BinderOptions,
  ) {
    this.guard = new KeyGuard(model, this.builderOf, options.rejectsUnknown);
    this.isReference = options.engine === 'reference';
    this.fused = !this.isReference && canGenerate ? new FusedBinder(this.builderOf, this.partsOf) : undefined;
  }

  /** Makes the instance. Values that do not fit are reported to `run`. */
  build(shape: Shape, sources: Sources, run: Run): object {
    const { body, typed = false, query, direct, open } = sources;
    const builder = this.builderOf(shape);
    const isEmpty = this.options.readField && isEmptyRecord({ kind: 'object', shape }, body);
    const fields = shape.body || body === undefined || isEmpty ? {} : body;
    if (fields instanceof Unreadable) throw refusal('MalformedBody', fields.messageFor('The body'));
    if (!isPlainObject(fields)) {
      throw refusal('MalformedBody', `The body must be an object with the fields of ${shape.name}${hintOnBody(body)}`);
    }
    const isBodyAlone =
      !query &&
      !direct &&
      !sources.variables &&
      !sources.omittedText &&
      !builder.pinsSources &&
      (open?.includes('body') ?? true);
    if (isBodyAlone) return builder.build(fields, typed, undefined, run);
    const { found, input } = mergeSources(builder, fields, sources, run);
    return builder.fill(found, input, undefined, run);
  }

  /** Validates an instance, and every object inside it. */
  check(shape: Shape, instance: object, run: Run): void {
    if (!run.full) this.findCheck(instance, { kind: 'object', shape })?.(instance, undefined, run);
  }

  /** Converts and validates the objects in one value, as if it had been sent as text for a property at this path. */
  checkValue(property: Property, sent: unknown, { parent, key }: Path, run: Run): void {
    const value = new PropertyConverter(property, this.builderOf, this.options).convert(
      property.type,
      sent,
      false,
      parent,
      key,
      run,
    );
    if (!isMisfit(value)) new PropertyChecker(property, this.options, this.findCheck).descend({}, value, parent, run);
  }

  /** Gives the function that binds and validates one row of a `@MessageItems` property. */
  rowBinderOf(property: Property, limits: Limits): RowBinder {
    const converter = new PropertyConverter(property, this.builderOf, this.options);
    const [type, parent] = [itemTypeOf(property.type), { parent: undefined, key: property.name }];
    return (sent, typed, key, runOf) => {
      const path = { parent, key };
      const pass = new Pass(limits.depth, limits.objects, runOf, path);
      const valid = type.kind === 'object' && this.fused?.bindRow(type.shape, sent, typed, pass);
      if (valid) return valid;
      if (!pass.unchecked) pass.handOver();
      const run = runOf();
      const row = pass.unchecked ?? converter.item(type, sent, typed, parent, key, run);
      if (isObject(row) && !isMisfit(row) && !run.full) this.findCheck(row, type)?.(row, path, run);
      return row;
    };
  }

  /** Reports the bad values that the rest of a form could not mend. `sources.body` has the form's fields so far. */
  checkEarly(shape: Shape, sources: Sources, run: Run): void {
    new EarlyCheck(this.builderOf, this.options, run).checkRequest(shape, sources);
  }

  /** What is compiled of a class. Nothing is, until a request needs it. */
  readonly partsOf = (shape: Shape): CompiledClass => {
    let parts = this.parts.get(shape);
    if (!parts) {
      const checkers = shape.validated.map((property) => new PropertyChecker(property, this.options, this.findCheck));
      this.parts.set(shape, (parts = { builder: this.builderOf(shape), checkers }));
    }
    return parts;
  };

  private readonly builderOf = (shape: Shape): ObjectBuilder => {
    let builder = this.builders.get(shape);
    if (!builder)
      this.builders.set(shape, (builder = new ObjectBuilder(shape, this.options, this.builderOf, this.guard)));
    return builder;
  };

  private readonly findCheck: CheckFinder = (object: object, declared: ValueType) => {
    const type = (Object.getPrototypeOf(object) as object | null)?.constructor as Class | undefined;
    const known = type && this.checks.get(type);
    if (known) return known;
    if (!isPlainObject(object) && this.model.isDecorated(type!)) return this.checkOf(type!);
    return declared.kind === 'object'
      ? this.checkOf(declared.shape.type)
      : isPlainObject(object)
        ? undefined
        : () => undefined;
  };

  private checkOf(type: Class): Check {
    let check = this.checks.get(type);
    if (!check) {
      const { checkers } = this.partsOf(this.model.shapeOf(type, 'in'));
      check = (object, path, run) => checkers.forEach((checker) => checker.check(object, path, run));
      if (this.fused) check = generateCheck(checkers, check);
      this.checks.set(type, check);
    }
    return check;
  }
}
