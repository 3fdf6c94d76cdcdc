import { assertLegacyDecorator } from './annotations';
import { markOrigin } from './metadata/origins';
import type { Class } from './shape';
import { ANYTHING, checkOptions, takes, type OptionRules } from '../runtime/option-rules';

/** What the OpenAPI document says of a class or a property. It changes nothing of how a request is bound. */
export interface DescribeOptions {
  /** Any length, in CommonMark. */
  description?: string;
  /** Sample values, spelled as in JSON. */
  examples?: readonly unknown[];
  /** Marks it as not to be used any more. */
  deprecated?: boolean;
  /** The name under `components.schemas`: of a class, or of the enum or the union that a property holds. */
  name?: string;
  /** On a property: whether it must be there, where a validator or a transform of your own decides that. */
  required?: boolean;
  /** More JSON Schema keywords. With a `type` among them, they replace all that the other decorators say. */
  schema?: Readonly<Record<string, unknown>>;
}

const RULES: OptionRules<DescribeOptions> = {
  description: ANYTHING,
  examples: /* @__PURE__ */ takes('a list', (value) => Array.isArray(value ?? [])),
  deprecated: ANYTHING,
  name: ANYTHING,
  required: ANYTHING,
  schema: ANYTHING,
};

/** By class, then by property. The class's own entry has no key. */
const store = /* @__PURE__ */ new WeakMap<object, Map<string | symbol | undefined, DescribeOptions>>();

/**
 * Describes a class or a property in the OpenAPI document. Text alone is the description.
 *
 * @example
 * ```ts
 * @Describe('One line of an order.')
 * class Line { @Describe({ description: 'In pieces.', examples: [3] }) @IsInt() quantity!: number; }
 * ```
 */
export function Describe(description: string | DescribeOptions): ClassDecorator & PropertyDecorator {
  const options = typeof description === 'string' ? { description } : { ...description };
  checkOptions(options, RULES, '@Describe');
  if (!/^[\w.-]+$/.test(options.name ?? '_')) {
    throw new TypeError(`@Describe's "name" can have only ASCII letters, digits, ".", "-" and "_"`);
  }
  return (target: object, key?: string | symbol): void => {
    assertLegacyDecorator('Describe', key);
    const type = key === undefined ? target : target.constructor;
    const entries = store.get(type) ?? new Map<typeof key, DescribeOptions>();
    store.set(type, entries.set(key, { ...entries.get(key), ...options }));
    if (typeof key === 'string') markOrigin(type, key);
  };
}

/** What `@Describe` has said on this very class, of itself or of a property. */
export const describedOn = (type: Class, key?: string): DescribeOptions | undefined => store.get(type)?.get(key);
