import { DepthGauge, weightOfRecord } from '../../input/limits';
import { isObject, isPlainObject } from '../../runtime/plain-data';
import { ignoreRejection, isPromise } from '../../runtime/promises';
import type { ObjectBuilder } from '../convert/object-builder';
import { Thrown } from '../convert/transforms';
import type { Path } from '../path';
import type { Run } from '../run';

/** Such a result has no keys that a client could have chosen, and nothing to wait for. */
const isScalarResult = (value: unknown): boolean => !isObject(value) || value instanceof Date;

/** One try at binding a DTO in one pass: what it may still use, and what the general path must know of it. */
export class Pass {
  /** False once a rule has failed, or has had to be left for later. */
  isChecked = true;
  /** The instance, if it is complete but has yet to be validated. */
  unchecked: object | undefined;
  /** What is left of `limits.objects`. Weights are fractions, so input that is right at the limit is counted again. */
  objects: number;
  private gauge: DepthGauge | undefined;
  private results: unknown[] | undefined;

  constructor(
    readonly depth: number,
    private readonly allowed: number,
    /** Gives the DTO's one run, which most passes never need. */
    private readonly runOf: () => Run,
    private readonly path?: Path,
  ) {
    this.objects = allowed - 1;
  }

  get spent(): number {
    return this.allowed - 1 - this.objects;
  }

  /** Whether a value that is dropped, at this level, stays within `limits.depth`. */
  mayDrop(value: unknown, level: number): boolean {
    return !isObject(value) || (this.gauge ??= new DepthGauge()).fits(value, this.depth, level);
  }

  /** Whether a list or an object, at this level, can be bound as it is. */
  takesFreeForm(value: object, level: number): boolean {
    if (level > this.depth) return false;
    if (Array.isArray(value)) {
      for (let index = 0; index < value.length; index++) {
        const item: unknown = value[index];
        if (isObject(item) && !this.takesFreeForm(item, level + 1)) return false;
      }
      return --this.objects >= 0;
    }
    if (!isPlainObject(value)) return false;
    for (const key in value) {
      const item = value[key];
      if (isObject(item) && !this.takesFreeForm(item, level + 1)) return false;
    }
    return (this.objects -= weightOfRecord(value)) >= 0;
  }

  /** Notes a transform's result, and tells whether the pass can go on with it. */
  takesResult(result: unknown): boolean {
    (this.results ??= []).push(result);
    if (isScalarResult(result) || (Array.isArray(result) && result.every(isScalarResult))) return true;
    // The request may be refused before the general path gets here.
    for (const one of [result].flat()) if (isPromise(one)) ignoreRejection(one);
    return false;
  }

  noteThrown(error: unknown): void {
    this.takesResult(new Thrown(error));
  }

  /** Fills the `@FromRequest` properties. Only the outermost instance has any, so the pass cannot give up afterwards. */
  supply(builder: ObjectBuilder, instance: object): void {
    const run = this.runOf();
    builder.supply(instance, {}, this.path, run);
    if (run.failed) this.isChecked = false;
  }

  /** Hands the transforms' results to the general path, which starts over. */
  handOver(): void {
    if (this.results) this.runOf().transformed = this.results.reverse();
  }
}
