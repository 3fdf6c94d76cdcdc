import {
  BOUND_FACETS,
  builtIn,
  SIZE_FACETS,
  XSD,
  type Enumeration,
  type FacetSet,
  type SimpleDefinition,
} from './schema-model';
import { childrenOf, documentationOf, fail, requiredOf, type Omissions, type SourceNode } from './source-node';

/** How a built-in type is held where no facet asks for its text. */
export type Holding = 'text' | 'lexical' | 'decimal' | 'int' | 'float' | 'bigint' | 'boolean' | 'date' | 'bytes';

const NAMES: Record<Holding, string> = {
  text: 'string normalizedString token anyURI language Name NCName ID IDREF NMTOKEN ENTITY anySimpleType',
  lexical: 'date time duration gYear gYearMonth gMonth gMonthDay gDay QName NOTATION',
  decimal: 'decimal',
  int: 'int short byte unsignedInt unsignedShort unsignedByte',
  float: 'float double',
  bigint: 'long unsignedLong integer positiveInteger negativeInteger nonPositiveInteger nonNegativeInteger',
  boolean: 'boolean',
  date: 'dateTime',
  bytes: 'base64Binary hexBinary',
};

export const HOLDINGS = new Map(
  Object.entries(NAMES).flatMap(([holding, names]) => names.split(' ').map((name) => [name, holding as Holding])),
);

const LIST_ITEMS = new Map([
  ['NMTOKENS', 'NMTOKEN'],
  ['IDREFS', 'IDREF'],
  ['ENTITIES', 'ENTITY'],
]);

export function builtInNamed(name: string): SimpleDefinition | undefined {
  const item = LIST_ITEMS.get(name);
  if (item) return { ...builtIn('anySimpleType'), item: builtIn(item) };
  return HOLDINGS.has(name) ? builtIn(name) : undefined;
}

/** What else can stand in a `<restriction>`. */
const NOT_FACETS = ['annotation', 'simpleType', 'attribute', 'attributeGroup', 'anyAttribute'];

export const literalOf = (facet: SourceNode): string => facet.attributes.get('value') ?? requiredOf(facet, 'value');

/** The facets of a `<restriction>`, over those of its base. `owner` names an enumeration. */
export function facetsOf(
  restriction: SourceNode,
  inherited: FacetSet,
  owner: Omit<Enumeration, 'values'>,
  omissions: Omissions,
): FacetSet {
  const facets = { ...inherited };
  for (const node of restriction.children.filter(({ namespace }) => namespace === XSD)) {
    const size = SIZE_FACETS.find((name) => name === node.name);
    const other = [...BOUND_FACETS, 'whiteSpace' as const].find((name) => name === node.name);
    if (size) facets[size] = countOf(node, requiredOf(node, 'value'));
    else if (other) facets[other] = requiredOf(node, 'value');
    else if (![...NOT_FACETS, 'pattern', 'enumeration'].includes(node.name))
      omissions.add(node, `<${node.name}> is not checked.`);
  }
  const patterns = childrenOf(restriction, 'pattern');
  if (patterns.length > 0) facets.patterns = [...(inherited.patterns ?? []), patterns];
  const values = childrenOf(restriction, 'enumeration').map((node) => ({
    value: literalOf(node),
    documentation: documentationOf(node),
  }));
  if (values.length > 0) facets.enumeration = { ...owner, values };
  return facets;
}

export function countOf(node: SourceNode, text: string): number {
  return /^\+?\d+$/.test(text)
    ? Math.min(Number(text), Number.MAX_SAFE_INTEGER)
    : fail(node, `"${text}" in <${node.name}> is not a count.`);
}
