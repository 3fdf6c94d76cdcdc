import type * as Checks from './checks';

/** The facets of an XML Schema type. Bounds and enumerated values are written as the schema writes them. */
export interface FacetOptions {
  /** The built-in type, such as `'decimal'`, which says how values compare. Default `'string'`. */
  type?: string;
  /** A regular expression of XML Schema, or several that must all match. It takes time in step with the text's length. */
  pattern?: string | readonly string[];
  /** The values that are allowed. */
  enumeration?: readonly string[];
  /** The fewest characters, or bytes. */
  minLength?: number;
  /** The most characters, or bytes. */
  maxLength?: number;
  /** The least value. */
  minInclusive?: string;
  /** The greatest value. */
  maxInclusive?: string;
  /** A value must be greater than this. */
  minExclusive?: string;
  /** A value must be less than this. */
  maxExclusive?: string;
  /** The most digits. */
  totalDigits?: number;
  /** The most digits after the point. */
  fractionDigits?: number;
  /** The members of a union. A value must fit the type and the facets of one. */
  anyOf?: readonly FacetOptions[];
}

/**
 * Validates what XML Schema can say and class-validator cannot. Each facet is a validator of its own name, and null
 * passes. With `each`, they hold for a list's items.
 *
 * @example
 * ```ts
 * class Payment { @IsString() @Facets({ type: 'decimal', minExclusive: '0', fractionDigits: 2 }) amount!: string; }
 * ```
 */
export function Facets(facets: FacetOptions, options: { each?: boolean } = {}): PropertyDecorator {
  return (require('./checks') as typeof Checks).decoratorOf(facets, options.each);
}
