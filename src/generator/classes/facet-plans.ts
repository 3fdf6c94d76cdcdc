// Which of a simple type's facets can be checked, in the form that `@Facets` takes.
import { parsePattern } from '../../formats/xml/facets/xsd-pattern';
import { simpleTypeNamed } from '../../formats/xml/schema/simple-types';
import { BOUND_FACETS, type FacetSet, type SimpleDefinition } from '../read/schema-model';
import { HOLDINGS, literalOf } from '../read/simple-types';
import { fail, keyOf, qualify, type Omissions, type SourceNode } from '../read/source-node';
import type { Fields } from '../write/expression';

export interface FacetPlan extends Omit<FacetSet, 'length' | 'whiteSpace' | 'patterns' | 'enumeration'> {
  type: string;
  pattern?: string[];
  enumeration?: string[];
  anyOf?: Fields[];
}

export function fieldsOf({ pattern, ...others }: FacetPlan): Fields {
  return pattern ? { ...others, pattern: pattern.length === 1 ? pattern[0] : pattern } : others;
}

/** The reader treats white space by the built-in type. */
export function builtInOf({ builtIn, facets: { whiteSpace } }: SimpleDefinition): string {
  if (builtIn !== 'string' && builtIn !== 'normalizedString') return builtIn;
  return whiteSpace === 'collapse' ? 'token' : whiteSpace === 'replace' ? 'normalizedString' : builtIn;
}

const isName = (type: string): boolean => type === 'QName' || type === 'NOTATION';

/** A value that the schema writes, as the reader would give its text. */
export function valueText(written: string, type: string, node: SourceNode): string {
  const { normalise, takes, expectation } = simpleTypeNamed(type)!;
  const text = normalise(written);
  if (HOLDINGS.get(type) !== 'text' && !takes(text)) fail(node, `"${text}" is not ${expectation}.`);
  if (!isName(type)) return text;
  const name = qualify(node, text);
  return name.namespace ? keyOf(name) : text;
}

function patternsOf({ patterns = [] }: FacetSet, omissions: Omissions): string[] | undefined {
  const usable = patterns.flatMap((nodes) => {
    const text = nodes.map(literalOf).join('|');
    try {
      return (parsePattern(text), text);
    } catch (error) {
      omissions.add(nodes[0]!, `${(error as SyntaxError).message}, so it is not checked.`);
      return [];
    }
  });
  return usable.length > 0 ? usable : undefined;
}

/** The others are listed. `place` is where the type is used, and a fixed value is an enumeration of one. */
export function planFacets(
  definition: SimpleDefinition,
  place: SourceNode,
  omissions: Omissions,
  fixed?: string,
): FacetPlan {
  const { facets, node = place, members } = definition;
  const type = builtInOf(definition);
  const holding = HOLDINGS.get(type)!;
  const plan: FacetPlan = { type };
  const keep = <K extends keyof FacetPlan>(name: K, facet: FacetPlan[K], applies: boolean): void => {
    if (facet === undefined) return;
    if (applies) plan[name] = facet;
    else omissions.add(node, `The facet ${name} is not checked for the type ${type}.`);
  };
  const isInteger = holding === 'int' || holding === 'bigint';
  const hasLength = holding === 'text' || holding === 'bytes';
  const isOrdered = !hasLength && holding !== 'boolean' && !isName(type);

  keep('pattern', patternsOf(facets, omissions), !isName(type));
  const values = facets.enumeration?.values.map(({ value }) => valueText(value, type, node));
  keep('enumeration', fixed === undefined ? values : [valueText(fixed, type, place)], holding !== 'bytes');
  keep('minLength', (facets.length ?? facets.minLength) || undefined, hasLength);
  keep('maxLength', facets.length ?? facets.maxLength, hasLength);
  // An exclusive bound may lie outside its type.
  for (const name of BOUND_FACETS)
    keep(name, facets[name] && valueText(facets[name], isInteger ? 'decimal' : type, node), isOrdered);
  keep('totalDigits', facets.totalDigits, isInteger || holding === 'decimal');
  if (!isInteger) keep('fractionDigits', facets.fractionDigits, holding === 'decimal');

  if (members?.some((member) => member.item)) omissions.add(node, 'A union that holds a list takes any text.');
  else if (members) {
    const anyOf = members.map((member) => fieldsOf(planFacets(member, node, omissions)));
    if (anyOf.some((one) => Object.keys(one).length > 1)) plan.anyOf = anyOf;
  }
  return plan;
}
