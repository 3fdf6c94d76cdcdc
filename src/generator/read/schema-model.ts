// What a schema says, with every reference, group and chameleon resolved.
import type { QName, SourceNode } from './source-node';

export const XSD = 'http://www.w3.org/2001/XMLSchema';

export interface Enumerated {
  readonly value: string;
  readonly documentation: string;
}

export const SIZE_FACETS = ['length', 'minLength', 'maxLength', 'totalDigits', 'fractionDigits'] as const;
export const BOUND_FACETS = ['minInclusive', 'maxInclusive', 'minExclusive', 'maxExclusive'] as const;

/** A type's own facets, over those of its bases. */
export interface FacetSet
  extends
    Partial<Record<(typeof SIZE_FACETS)[number], number>>,
    Partial<Record<(typeof BOUND_FACETS)[number] | 'whiteSpace', string>> {
  /** A value must match one pattern of each step of derivation. */
  patterns?: readonly (readonly SourceNode[])[];
  /** One object for the type that declares it and for those that inherit it. */
  enumeration?: Enumeration;
}

export interface Enumeration {
  readonly values: readonly Enumerated[];
  /** The type's name, or for an anonymous type that of its element or attribute. */
  readonly name: string;
  readonly documentation: string;
}

export interface SimpleDefinition {
  readonly kind: 'simple';
  readonly name?: QName;
  /** Built-in types have none. */
  readonly node?: SourceNode;
  /** The built-in type that it restricts. For a list or a union it is `anySimpleType`. */
  readonly builtIn: string;
  readonly item?: SimpleDefinition;
  readonly members?: readonly SimpleDefinition[];
  readonly facets: FacetSet;
}

export interface ComplexDefinition {
  readonly kind: 'complex';
  readonly name: QName | undefined;
  /** Its name, or for an anonymous type that of its element. */
  readonly label: string;
  /** The type whose content declares this anonymous one. */
  readonly outer: ComplexDefinition | undefined;
  readonly node: SourceNode;
  readonly namespace: string;
  /** The `elementFormDefault` of its schema. */
  readonly isQualified: boolean;
  readonly isAbstract: boolean;
  isMixed: boolean;
  base?: ComplexDefinition;
  /** Whether it restricts its base, and so declares all its elements anew. */
  restricts: boolean;
  /** Its own, without those of a base that it extends. */
  content?: Particle;
  /** The type of its text, if it has simple content and declares or restricts that. */
  text?: SimpleDefinition;
  attributes: AttributeUse[];
  anyAttribute?: Wildcard;
}

export const ANY_TYPE = { kind: 'any' } as const;

export type TypeDefinition = SimpleDefinition | ComplexDefinition | typeof ANY_TYPE;

export interface ValueConstraint {
  readonly default?: string;
  readonly fixed?: string;
}

export interface ElementDeclaration extends QName, ValueConstraint {
  readonly node: SourceNode;
  type: TypeDefinition;
  readonly isNillable: boolean;
  readonly isAbstract: boolean;
  /** The elements that name it as their substitution group. */
  readonly substitutes: ElementDeclaration[];
}

export interface AttributeUse extends QName, ValueConstraint {
  readonly node: SourceNode;
  readonly documentation: string;
  readonly type: SimpleDefinition;
  readonly use: string;
}

export interface Wildcard {
  readonly node: SourceNode;
  /** `##any`, `##other`, or a list of namespaces and `##local`. */
  readonly namespace: string;
}

export interface Occurrence {
  readonly node: SourceNode;
  readonly min: number;
  readonly max: number;
}

export type Particle = Occurrence &
  (
    | { readonly kind: 'element'; readonly element: ElementDeclaration }
    | { readonly kind: 'any'; readonly wildcard: Wildcard }
    | { readonly kind: 'sequence' | 'choice' | 'all'; readonly particles: readonly Particle[] }
  );

export const builtIn = (name: string): SimpleDefinition => ({
  kind: 'simple',
  name: { namespace: XSD, name },
  builtIn: name,
  facets: {},
});
