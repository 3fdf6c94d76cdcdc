// What is to be written, before it is put into lines and files.
import type { Code, Decorator, Expression, Fields } from '../write/expression';

export interface MemberPlan {
  readonly key: string;
  readonly documentation: string;
  /** The options of its `@Xml`. */
  readonly xml: Fields;
  readonly validators: readonly Decorator[];
  /** The type of its value, or of an item. */
  readonly holds: Code | ClassPlan;
  readonly isList?: boolean;
  readonly isOptional?: boolean;
  /** Whether the value, or an item, may be null. */
  readonly isNullable?: boolean;
  readonly initial?: Expression;
}

export interface ClassPlan {
  readonly name: string;
  documentation: string;
  /** The options of its `@Xml`. */
  xml: Fields;
  base?: ClassPlan;
  returns?: ClassPlan;
  readonly members: MemberPlan[];
}

export interface EnumPlan {
  readonly name: string;
  readonly documentation: string;
  /** By value. */
  readonly members: ReadonlyMap<string, { readonly name: string; readonly documentation: string }>;
}
