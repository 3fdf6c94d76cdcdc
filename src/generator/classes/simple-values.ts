// How a simple type is held in TypeScript, and which validators stand for its facets.
import { regExpOf } from '../../formats/xml/facets/pattern-matcher';
import { parsePattern } from '../../formats/xml/facets/xsd-pattern';
import type { Enumeration, SimpleDefinition } from '../read/schema-model';
import { HOLDINGS, type Holding } from '../read/simple-types';
import { fail, wordsIn, type Omissions, type SourceNode } from '../read/source-node';
import { code, decorator, quoted, reference, type Code, type Decorator, type Expression } from '../write/expression';
import { builtInOf, fieldsOf, planFacets, valueText, type FacetPlan } from './facet-plans';
import { identifierOf, Names, typeNameOf } from './names';
import type { EnumPlan } from './plans';

export interface ValuePlan {
  readonly type: string | readonly string[];
  readonly holds: Code;
  readonly validators: readonly Decorator[];
  /** The code for one of its values. */
  literal(text: string): Expression;
}

/** Where a value stands. */
export interface ValueUse {
  readonly node: SourceNode;
  readonly fixed?: string;
  readonly isItem?: boolean;
  /** class-validator's own validators refuse a null item. */
  readonly mayBeNilItem?: boolean;
}

const EACH = { each: true };

const numberOf = (text: string): number => Number(text.replace('INF', 'Infinity'));

interface Kind {
  readonly type: string;
  readonly class: string;
  readonly check?: string;
  readonly literal: (text: string, builtIn: string) => Expression;
}

const STRING: Kind = { type: 'string', class: 'String', check: 'IsString', literal: String };

const KINDS: Record<Holding, Kind> = {
  text: STRING,
  lexical: STRING,
  decimal: STRING,
  int: { type: 'number', class: 'Number', check: 'IsInt', literal: numberOf },
  float: { type: 'number', class: 'Number', check: 'IsNumber', literal: numberOf },
  bigint: { type: 'bigint', class: 'BigInt', literal: (text) => code(`BigInt(${quoted(text)})`) },
  boolean: {
    type: 'boolean',
    class: 'Boolean',
    check: 'IsBoolean',
    literal: (text) => text === 'true' || text === '1',
  },
  date: {
    type: 'Date',
    class: 'Date',
    check: 'IsDate',
    literal: (text) => code(`new Date(${quoted(/Z$|[+-]\d\d:\d\d$/.test(text) ? text : `${text}Z`)})`),
  },
  bytes: {
    type: 'Buffer',
    class: 'Buffer',
    literal: (text, builtIn) => code(`Buffer.from(${quoted(text)}, '${builtIn.replace('Binary', '')}')`),
  },
};

export const typeDecorator = (name: string): Decorator => decorator('Type', code(`() => ${name}`, name));

export const sizeValidators = (min = 0, max = Infinity): Decorator[] => [
  ...(min > 0 ? [decorator('ArrayMinSize', min)] : []),
  ...(max < Infinity ? [decorator('ArrayMaxSize', max)] : []),
];

export class SimpleValues {
  readonly enums = new Map<Enumeration, EnumPlan>();

  constructor(
    private readonly names: Names,
    private readonly omissions: Omissions,
  ) {}

  /** The enum of a type whose values are text. */
  enumOf(type: SimpleDefinition): EnumPlan | undefined {
    const { enumeration } = type.facets;
    if (!enumeration || type.item || HOLDINGS.get(type.builtIn) !== 'text') return undefined;
    if (!this.enums.has(enumeration)) {
      const values = new Map(enumeration.values.map((one) => [valueText(one.value, builtInOf(type), type.node!), one]));
      const names = Names.ofMembers();
      // A value that is a name keeps it, since a request may give a member's name.
      const kept = new Map(
        [...values.keys()].flatMap((one) => (identifierOf(one, '_') === one ? [[one, names.claim(one)]] : [])),
      );
      const members = [...values].map(([value, { documentation }]) => {
        const name = kept.get(value) ?? names.claim(identifierOf(value, value === '' ? 'Empty' : 'Value'));
        return [value, { name, documentation }] as const;
      });
      const wanted = typeNameOf(enumeration.name);
      const name = this.names.claim(wanted, `${wanted}Enum`);
      this.enums.set(enumeration, { name, documentation: enumeration.documentation, members: new Map(members) });
    }
    return this.enums.get(enumeration);
  }

  /** For a list type, the plan is that of its items, with the list's own validators first. */
  planOf(type: SimpleDefinition, use: ValueUse): ValuePlan {
    if (!type.item) return this.atomOf(type, use);
    const { length, minLength = length, maxLength = length, patterns, enumeration } = type.facets;
    if (patterns ?? enumeration ?? use.fixed) {
      this.omissions.add(
        type.node ?? use.node,
        'A pattern, an enumeration or a fixed value of a whole list is not checked.',
      );
    }
    const item = this.atomOf(type.item, { node: use.node, isItem: true });
    return {
      ...item,
      validators: [decorator('IsArray'), ...sizeValidators(minLength, maxLength), ...item.validators],
      literal: (text) => wordsIn(text).map((word) => item.literal(word)),
    };
  }

  private atomOf(type: SimpleDefinition, { node, fixed, isItem, mayBeNilItem }: ValueUse): ValuePlan {
    const builtIn = builtInOf(type);
    // A pattern is about the text, which a number or a date would lose.
    const holding =
      type.facets.patterns && KINDS[HOLDINGS.get(builtIn)!] !== STRING ? 'lexical' : HOLDINGS.get(builtIn)!;
    const [kind, named] = [KINDS[holding], this.enumOf(type)];
    const facets = planFacets(type, node, this.omissions, fixed);
    // For @IsEnum, blank text is no value.
    const isEnum = named !== undefined && [...named.members.keys()].every((value) => value.trim() !== '');
    const validators: Decorator[] = [];
    const add = (name: string, ...args: Expression[]): void =>
      void validators.push(decorator(name, ...args, ...(isItem ? [EACH] : [])));
    /** Takes a facet that one of class-validator's own can check. */
    const take = <K extends keyof FacetPlan>(name: K, check: (facet: NonNullable<FacetPlan[K]>) => unknown): void => {
      if (!mayBeNilItem && facets[name] !== undefined && check(facets[name]) !== false) delete facets[name];
    };

    take('enumeration', (values) => {
      if (!['text', 'int', 'boolean'].includes(holding)) return false;
      const literals = values.map((value) => kind.literal(value, builtIn));
      return fixed === undefined ? isEnum || add('IsIn', literals) : add('Equals', literals[0]!);
    });
    if (holding === 'text') {
      take('minLength', (least) => add('MinLength', least));
      take('maxLength', (most) => add('MaxLength', most));
    } else if (holding === 'int' || holding === 'float') {
      take('minInclusive', (bound) => add('Min', numberOf(bound)));
      take('maxInclusive', (bound) => add('Max', numberOf(bound)));
    }
    take('pattern', (patterns) => {
      const regExps = patterns.map((pattern) => regExpOf(parsePattern(pattern)));
      return regExps.every(Boolean) && regExps.forEach((regExp) => add('Matches', code(String(regExp))));
    });
    const rest = fieldsOf(facets);
    if (Object.keys(rest).length > 1) add('Facets', rest);

    // The last decorator is reported first, and a value that is missing must not be called too long.
    if (mayBeNilItem || !kind.check)
      validators.push(...(isItem ? [] : [decorator('IsDefined')]), typeDecorator(kind.class));
    else if (isEnum) add('IsEnum', reference(named.name));
    else add(kind.check, ...(holding === 'float' ? [{ allowInfinity: true, allowNaN: true }] : []));

    const members = type.members && [...new Set(type.members.map(builtInOf))];
    return {
      type: members ?? builtIn,
      holds: named ? reference(named.name) : code(kind.type),
      validators,
      literal: (written) => {
        const text = valueText(written, builtIn, node);
        if (!named) return kind.literal(text, builtIn);
        const member = named.members.get(text) ?? fail(node, `"${text}" is not among the values of its type.`);
        return code(`${named.name}.${member.name}`, named.name);
      },
    };
  }
}
