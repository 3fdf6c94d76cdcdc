import type { ClassTransformOptions } from 'class-transformer';
import type { Limits } from '../input/limits';
import type { ValueType } from '../model/shape';
import type { Reviver } from '../model/value-classes';

/** The options of class-validator that say how rules are run. */
export interface CheckOptions {
  skipMissingProperties?: boolean;
  skipNullProperties?: boolean;
  skipUndefinedProperties?: boolean;
  stopAtFirstError?: boolean;
  dismissDefaultMessages?: boolean;
}

export interface BinderOptions {
  readonly engine: 'compiled' | 'reference';
  readonly rejectsUnknown: boolean;
  /** The dialect's `isLoose`. */
  readonly isLoose?: boolean;
  /** Set under `coerce` and in a loose dialect: reads a list or an object from a JSON string, as from a query. */
  readonly readField?: (text: string, type: ValueType, limits: Limits, level: number) => unknown;
  readonly revivers: readonly Reviver[];
  /** What a `@Transform` gets as its `options`. */
  readonly transformer: ClassTransformOptions;
  readonly validator: CheckOptions;
}
