import { isMarkedTyped } from '../../input/read-marks';
import { shapesIn, type Shape } from '../../model/shape';
import { isPlainObject } from '../../runtime/plain-data';
import type { ObjectBuilder } from '../convert/object-builder';
import type { Sources } from '../convert/sources';
import { fusedInputOf } from './fused-input';
import { generateFused, type Fused } from './generate-fused';
import { obstacleToBuilding, type CompiledClass } from './obstacles';
import type { Pass } from './pass';

interface Compiled {
  readonly builder: ObjectBuilder;
  bind: Fused;
}

function validOf(instance: object | undefined, pass: Pass): object | undefined {
  if (pass.isChecked) return instance;
  pass.unchecked = instance;
  return undefined;
}

/** Binds a request in one pass, where its classes allow that. */
export class FusedBinder {
  private readonly compiled = new WeakMap<Shape, Compiled | null>();

  constructor(
    private readonly builderOf: (shape: Shape) => ObjectBuilder,
    private readonly partsOf: (shape: Shape) => CompiledClass,
  ) {}

  /** The valid instance, or `undefined` if the general path must go on from `pass`. The body's depth need not have been checked. */
  bind(shape: Shape, sources: Sources, pass: Pass): object | undefined {
    const compiled = this.prepare(shape);
    const input = compiled && fusedInputOf(compiled.builder, sources);
    if (!input) return undefined;
    // A property that takes the whole body stands for the body's own first level.
    return validOf(compiled.bind(input, sources.typed ?? false, shape.body ? 0 : 1, pass), pass);
  }

  /** The same for a row of a stream, which no other source adds to. */
  bindRow(shape: Shape, row: unknown, typed: boolean, pass: Pass): object | undefined {
    const compiled = this.prepare(shape);
    if (!compiled || !isPlainObject(row)) return undefined;
    return validOf(compiled.bind(row, typed || isMarkedTyped(row), 1, pass), pass);
  }

  private prepare(shape: Shape): Compiled | null {
    const known = this.compiled.get(shape);
    if (known !== undefined) return known;
    const shapes = [...shapesIn({ kind: 'object', shape })];
    if (!shapes.some((one) => obstacleToBuilding(this.builderOf(one)))) return this.holderOf(shape);
    this.compiled.set(shape, null);
    return null;
  }

  /** A class is compiled when input first reaches it. A contract may have a thousand, each inside another. */
  private readonly holderOf = (shape: Shape): Compiled => {
    const known = this.compiled.get(shape);
    if (known) return known;
    const compiled: Compiled = {
      builder: this.builderOf(shape),
      bind: (...args) => (compiled.bind = generateFused(this.partsOf(shape), this.holderOf))(...args),
    };
    this.compiled.set(shape, compiled);
    return compiled;
  };
}
