import { Generator } from '../../model/generate';
import { getKey, type PlainObject } from '../../model/plain-data';
import type { Property, Shape } from '../../model/shape';
import type { Path } from '../path';
import type { Run } from '../run';
import type { Build } from './property-converter';
import type { Slot } from './slot';

/** What generated code calls on for all that it does not do itself. */
interface Builder {
  readonly shape: Shape;
  readonly slots: readonly Slot[];
  readonly needsObject: boolean;
  readonly revives: boolean;
  readonly weight: number;
  ignores(key: string): boolean;
  objectForTransforms(input: PlainObject, valueOf: (property: Property) => unknown, run: Run): PlainObject;
  supply(instance: object, object: PlainObject, path: Path | undefined, run: Run): void;
  revive(instance: object, run: Run): object;
}

/** Code that is true when `value` can go on the instance as it is. */
function readyTest({ type, transformed, wrapper, typeFor }: Property, value: string): string {
  if (transformed || wrapper || typeFor) return 'false';
  if (type.kind === 'number') return `typeof ${value} === 'number' && ${value} - ${value} === 0`;
  if (type.kind === 'string' && !type.normalise) return `typeof ${value} === 'string'`;
  return type.kind === 'boolean' ? `typeof ${value} === 'boolean'` : 'false';
}

/**
 * Writes straight-line code for the usual case: keys in their exact spelling, and scalars of the right type. Any other
 * value goes to its slot, and an object with any other key to `general`, before any of the user's code has run.
 */
export function generateBuild(builder: Builder, general: Build): Build {
  const code = new Generator();
  const { shape, slots } = builder;
  const self = code.constant(builder);
  const named = slots.flatMap(({ property }, index) =>
    shape.find(property.name) === property ? [[property.name, `v${index} = input[key];`] as const] : [],
  );
  const sentValue = `(property) => ${code.constant(getKey)}(input, property.name)`;
  const steps = slots.map((slot, index) => {
    const [value, ready, theSlot] = [`v${index}`, `ready${index}`, code.constant(slot)];
    // A setter may throw, which its slot reports.
    const plain = !(slot.property.key in shape.type.prototype);
    return {
      resolve: `const ${ready} = ${plain ? readyTest(slot.property, value) : 'false'};
        if (!${ready} && (${value} !== undefined || ${Number(slot.fillsAbsent)})) {
          ${value} = ${theSlot}.resolve(${value}, typed, object, path, run);
        }`,
      store: `if (${ready}) instance[${code.constant(slot.property.key)}] = ${value};
        else if (${value} !== undefined) ${theSlot}.store(instance, ${value}, path, run);`,
      settle: slot.conditions.length > 0 ? `${theSlot}.settle(instance, ${value}, run);` : '',
    };
  });
  // From the last, because V8 can undo the latest property without making the object a hash table.
  const unset = shape.unsetKeys.toReversed().map((key) => code.constant(key));
  const otherwise = `if (!${self}.ignores(key)) return ${code.constant(general)}(input, typed, path, run);`;
  return code.build(
    'input, typed, path, run',
    `${slots.map((_, index) => `let v${index};`).join(' ')}
    ${code.switchOnKeys('input', named, otherwise)}
    run.budget.spend(${builder.weight});
    const object = ${builder.needsObject ? `${self}.objectForTransforms(input, ${sentValue}, run)` : 'input'};
    ${steps.map(({ resolve }) => resolve).join('\n')}
    const instance = new ${code.constant(shape.type)}();
    ${steps.map(({ store }) => store).join('\n')}
    ${shape.supplied.length > 0 ? `${self}.supply(instance, object, path, run);` : ''}
    ${steps.map(({ settle }) => settle).join('')}
    ${unset.map((key) => `if (instance[${key}] === undefined) delete instance[${key}];`).join('\n')}
    return ${builder.revives ? `${self}.revive(instance, run)` : 'instance'};`,
  );
}
