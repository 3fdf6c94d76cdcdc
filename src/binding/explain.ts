import { leafOf, shapesIn, shapesOf, streamsItems, type Shape } from '../model/shape';
import type { Binder } from './binder';
import { obstacleToBuilding, obstacleToChecking } from './fused/obstacles';
import { isInlined } from './validate/generate-check';

/** How one property is validated. */
export interface PropertyPath {
  /** Such as `Line.quantity`. */
  property: string;
  /** `'inlined'` is generated code, `'compiled'` calls its validators directly, `'reference'` calls `validate`. */
  path: 'inlined' | 'compiled' | 'reference';
}

/** How one class is bound. */
export interface ClassPath {
  /** The class's name. */
  class: string;
  /**
   * `'one-pass'` converts, transforms, builds and validates at once. `'two-pass'` validates once that pass has built the
   * whole DTO. `'general'` also hands some values to code that is not generated. `'reference'` uses the two libraries.
   */
  path: 'one-pass' | 'two-pass' | 'general' | 'reference';
  /** Why it is not `'one-pass'`, such as `Order.payment has a discriminator`. */
  reason?: string;
}

const shapesUnder = (shape: Shape): Shape[] => [...shapesIn({ kind: 'object', shape })];

/** @internal */
export function propertyPathsOf(root: Shape, binder: Binder): PropertyPath[] {
  return shapesUnder(root).flatMap((shape) =>
    binder.partsOf(shape).checkers.map((checker): PropertyPath => {
      const path = binder.isReference ? 'reference' : binder.fused && isInlined(checker) ? 'inlined' : 'compiled';
      return { property: `${shape.name}.${checker.property.key}`, path };
    }),
  );
}

/** A class takes the path of the DTO that it is in. Its own reason is given before another's. */
function pathOf(shape: Shape, root: Shape, binder: Binder): Omit<ClassPath, 'class'> {
  if (binder.isReference) return { path: 'reference', reason: "The engine option is 'reference'" };
  if (!binder.fused) return { path: 'general', reason: 'This process may not generate code' };
  const parts = [shape, ...shapesUnder(root)].map(binder.partsOf);
  const unbuilt = parts.map(({ builder }) => obstacleToBuilding(builder)).find(Boolean);
  const reason = unbuilt ?? parts.map(obstacleToChecking).find(Boolean);
  return reason ? { path: unbuilt ? 'general' : 'two-pass', reason } : { path: 'one-pass' };
}

/** @internal */
export function classPathsOf(root: Shape, binder: Binder): ClassPath[] {
  // Each row of a stream is bound by itself.
  const [row] = root.body && streamsItems(root.body.type) ? shapesOf(leafOf(root.body.type)) : [];
  const rootOf = (shape: Shape): Shape => (row && shapesUnder(row).includes(shape) ? row : root);
  return shapesUnder(root).map((shape) => ({ class: shape.name, ...pathOf(shape, rootOf(shape), binder) }));
}
