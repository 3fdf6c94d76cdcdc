import type { Limits } from '../../model/limits';
import { shapesIn, type Shape } from '../../model/shape';
import type { ObjectBuilder } from '../convert/object-builder';
import type { Sources } from '../convert/sources';
import { fusedInputOf } from './fused-input';
import { canFuse, generateFused, type Fused, type Parts } from './generate-fused';

interface Compiled {
  readonly builder: ObjectBuilder;
  bind: Fused;
}

/** Binds a valid request in one pass, where its classes allow that. */
export class FusedBinder {
  private readonly compiled = new WeakMap<Shape, Compiled | null>();

  constructor(private readonly partsOf: (shape: Shape) => Parts) {}

  /** The valid instance, or `undefined` if the general path must decide. The body's depth need not have been checked. */
  bind(shape: Shape, sources: Sources, { depth, objects }: Pick<Limits, 'depth' | 'objects'>): object | undefined {
    const compiled = this.prepare(shape);
    const input = compiled && fusedInputOf(compiled.builder, sources);
    // Weights are fractions, so a request that is right at the limit is left to the general count.
    return input ? compiled.bind(input, 1, { depth, objects: objects - 1, gauge: undefined }) : undefined;
  }

  private prepare(shape: Shape): Compiled | null {
    const known = this.compiled.get(shape);
    if (known !== undefined) return known;
    if ([...shapesIn({ kind: 'object', shape })].every((one) => canFuse(this.partsOf(one)))) return this.compile(shape);
    this.compiled.set(shape, null);
    return null;
  }

  private compile(shape: Shape): Compiled {
    const parts = this.partsOf(shape);
    const compiled: Compiled = { builder: parts.builder, bind: () => undefined };
    this.compiled.set(shape, compiled);
    compiled.bind = generateFused(parts, (inner) => this.compiled.get(inner) ?? this.compile(inner));
    return compiled;
  }
}
