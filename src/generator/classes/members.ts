// One property for an element, an attribute, a text, a group or a wildcard.
import type { AttributeUse, SimpleDefinition, ValueConstraint, Wildcard } from '../read/schema-model';
import type { SourceNode } from '../read/source-node';
import { code, decorator, type Decorator, type Fields } from '../write/expression';
import { identifierOf, Names } from './names';
import type { ClassPlan, MemberPlan } from './plans';
import { sizeValidators, typeDecorator, type SimpleValues } from './simple-values';

type Member = Omit<MemberPlan, 'key' | 'documentation'>;

/** How often a property's element stands in its parent. */
interface Presence {
  readonly min: number;
  readonly max: number;
  /** Whether it must, whatever else does. */
  readonly isRequired?: boolean;
  readonly isNillable?: boolean;
}

const EACH = { each: true };
const UNLESS_NULL = decorator('ValidateIf', code('(_, value) => value !== null'));

/** Adds what says whether a value may be missing or null, and how many there may be. */
function present(member: Member, { min, max, isRequired = false, isNillable = false }: Presence): Member {
  const isRepeated = max > 1;
  const own: Decorator[] = isRequired ? (isNillable && !isRepeated ? [UNLESS_NULL] : []) : [decorator('IsOptional')];
  if (isRepeated) own.push(decorator('IsArray'), ...sizeValidators(isRequired || min > 1 ? min : 0, max));
  const nillable = isRequired && !isRepeated && member.xml.as !== 'text' ? 'required' : true;
  return {
    ...member,
    xml: { ...member.xml, nillable: isNillable ? nillable : undefined },
    validators: [...own, ...member.validators.filter(({ name }) => isRequired || name !== 'IsDefined')],
    isList: isRepeated || member.isList,
    isOptional: !isRequired,
    isNullable: isNillable,
  };
}

export function objectMember(holds: ClassPlan, presence: Presence, xml: Fields = {}): Member {
  const checks =
    presence.max > 1 ? [decorator('ValidateNested', EACH)] : [decorator('IsDefined'), decorator('ValidateNested')];
  return present({ xml, holds, validators: [...checks, typeDecorator(holds.name)] }, presence);
}

export function scalarMember(
  values: SimpleValues,
  { type, node, fixed, default: usual }: ValueConstraint & { type: SimpleDefinition; node: SourceNode },
  presence: Presence,
  as?: 'attribute' | 'text',
): Member {
  const isItem = presence.max > 1;
  const plan = values.planOf(type, { node, fixed, isItem, mayBeNilItem: isItem && presence.isNillable });
  // An attribute's default is for when it is absent, and an element's for when it is empty.
  const [given, isAttribute] = [fixed ?? usual, as === 'attribute'];
  const xml = { as, type: plan.type, list: type.item && 'spaced', default: isAttribute ? undefined : given };
  const initial = isAttribute && given !== undefined ? plan.literal(given) : undefined;
  return present({ xml, holds: plan.holds, validators: plan.validators, isList: !!type.item, initial }, presence);
}

export const ONCE: Presence = { min: 1, max: 1, isRequired: true };
const AT_MOST_ONCE: Presence = { min: 0, max: 1 };

export const attributeMember = (values: SimpleValues, use: AttributeUse): Member =>
  scalarMember(values, use, use.use === 'required' ? ONCE : AT_MOST_ONCE, 'attribute');

export function stringMember(xml: Fields, presence = AT_MOST_ONCE): Member {
  const validators = [decorator('IsString', ...(presence.max > 1 ? [EACH] : []))];
  return present({ xml, holds: code('string'), validators }, presence);
}

export const wildcardOptions = (as: string, wildcard?: Wildcard): Fields => ({
  as,
  namespace: wildcard?.namespace === '##any' ? undefined : wildcard?.namespace,
});

export function anyAttributeMember(wildcard?: Wildcard): Member {
  const [xml, validators] = [wildcardOptions('anyAttribute', wildcard), [decorator('IsObject')]];
  return present({ xml, holds: code('Record<string, string>'), validators }, AT_MOST_ONCE);
}

/** Adds properties to one class, under keys that neither it nor its bases have. */
export class ClassBody {
  /** The names of its elements. One that needs no change keeps its name, even if it comes later. */
  readonly elements = new Set<string>();
  private readonly keys = Names.ofMembers();
  private readonly inherited: MemberPlan[] = [];

  constructor(readonly plan: ClassPlan) {
    for (let base = plan.base; base; base = base.base) this.inherited.push(...base.members);
    for (const { key } of this.inherited) this.keys.claim(key);
  }

  /** Whether a base has this wildcard already. */
  inherits({ xml: { as, namespace } }: Member): boolean {
    return this.inherited.some(({ xml }) => xml.as === as && xml.namespace === namespace);
  }

  add(wanted: string, member: Member, documentation = ''): string {
    const key = this.keys.claim(wanted);
    this.plan.members.push({ ...member, key, documentation });
    return key;
  }

  addNamed(name: string, place: Fields, member: Member, documentation: string): string {
    const usual = identifierOf(name, 'member');
    const wanted = usual !== name && this.elements.has(usual) ? `${usual}2` : usual;
    const key = this.keys.claim(wanted, ...(member.xml.as === 'attribute' ? [`${wanted}Attribute`] : []));
    const xml = { as: member.xml.as, name: key === name ? undefined : name, ...place, ...member.xml };
    this.plan.members.push({ ...member, xml, key, documentation });
    return key;
  }
}
