import { tooDeep, type ObjectBudget } from '../../input/limits';
import { MAX_DEPTH, type ValueType } from '../../model/shape';
import { memoised } from '../../runtime/memo';
import type { Pair } from './pairs';

const NO_VALUES: readonly unknown[] = [];

/** All that was sent under one key: its own values, the `key[]` ones, and the keys below it. */
export class FieldNode {
  values = NO_VALUES;
  /** Whether the key was written as a list, so that one value is one item and not JSV. */
  listed = false;
  children: Map<string, FieldNode> | undefined;

  add(value: unknown): void {
    // Most keys have one value, and a push onto an empty array reserves room for 17, which the collector then copies.
    if (this.values === NO_VALUES) this.values = [value];
    else (this.values as unknown[]).push(value);
  }

  child(name: string): FieldNode {
    let node = (this.children ??= new Map<string, FieldNode>()).get(name);
    if (!node) this.children.set(name, (node = new FieldNode()));
    return node;
  }
}

const STEP = /\[([^[\]]*)\]|\.([^.[\]]+)/y;

/** No limit allows more steps than this, so a longer key is not split to its end. */
const stepsOf = memoised((key): readonly string[] => {
  const first = key.search(/[.[]/);
  if (first <= 0) return [key];
  const steps = [key.slice(0, first)];
  for (STEP.lastIndex = first; STEP.lastIndex < key.length && steps.length <= MAX_DEPTH;) {
    const match = STEP.exec(key);
    if (!match) return [key];
    steps.push(match[1] ?? match[2]!);
  }
  return steps;
});

/**
 * Splits `a[0].b` and `a[0][b]`. A key that follows neither pattern is one name, and so is one that a property has,
 * such as `hub.mode`.
 */
export function splitKey(key: string, type: ValueType, depth: number): readonly string[] {
  const steps = stepsOf(key);
  if (steps.length > 1 && type.kind === 'object' && type.shape.find(key)) return [key];
  if (steps.length > depth) throw tooDeep(depth);
  return steps;
}

/** In `a[][b]=1&a[][c]=2&a[][b]=3`, a name that the last item has already starts the next item. */
function lastOpenItem(node: FieldNode, rest: readonly string[]): FieldNode {
  const last = node.values.at(-1);
  const taken = rest.reduce((at, step) => at?.children?.get(step), last instanceof FieldNode ? last : undefined);
  if (last instanceof FieldNode && !taken) return last;
  const item = new FieldNode();
  node.add(item);
  return item;
}

/** Sorts pairs into a tree by their keys. No index becomes an array's, so a large one costs nothing. */
export function fieldTree(pairs: readonly Pair[], type: ValueType, depth: number, budget: ObjectBudget): FieldNode {
  const root = new FieldNode();
  for (const pair of pairs) {
    const steps = splitKey(pair[0], type, depth);
    let node = root;
    for (let index = 0; index < steps.length; index++) {
      const step = steps[index]!;
      if (step !== '' || index === 0) {
        if (!node.children) budget.spend();
        node = node.child(step);
        continue;
      }
      node.listed = true;
      if (index < steps.length - 1) node = lastOpenItem(node, steps.slice(index + 1));
    }
    node.add(pair[1]);
  }
  return root;
}
