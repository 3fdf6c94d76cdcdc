import type { ClassPlan, EnumPlan, MemberPlan } from '../classes/plans';
import {
  Code,
  commentLines,
  decorator,
  decoratorLines,
  indented,
  linesOf,
  namesIn,
  reference,
  WIDTH,
  type Decorator,
} from './expression';

/** One exported name. */
export interface Declaration {
  readonly name: string;
  readonly lines: readonly string[];
  /** The names that it refers to. */
  readonly uses: readonly string[];
}

const INNER_WIDTH = WIDTH - 2;

const usesOf = (decorators: readonly Decorator[]): string[] =>
  decorators.flatMap(({ name, args }) => [name, ...namesIn(args)]);

const spaced = (blocks: readonly (readonly string[])[]): string[] =>
  blocks.flatMap((lines, at) => (at > 0 ? ['', ...lines] : lines));

const braced = (head: string, lines: readonly string[]): string[] =>
  lines.length > 0 ? [`${head} {`, ...indented(lines), '}'] : [`${head} {}`];

export function enumDeclaration({ name, documentation, members }: EnumPlan): Declaration {
  const lines = [...members].flatMap(([value, member]) => [
    ...commentLines(member.documentation, INNER_WIDTH),
    ...linesOf(`${member.name} = `, value, ',', Infinity),
  ]);
  return { name, lines: [...commentLines(documentation, WIDTH), ...braced(`export enum ${name}`, lines)], uses: [] };
}

function typeOf({ holds, isList, isNullable, xml }: MemberPlan, earlier: ReadonlySet<ClassPlan>): string {
  const name = holds instanceof Code ? holds.text : holds.name;
  if (isList && !xml.list) return isNullable ? `(${name} | null)[]` : `${name}[]`;
  // Type metadata would name a class that is not yet defined. For a generic type, it names Object.
  const own = isList ? `${name}[]` : holds instanceof Code || earlier.has(holds) ? name : `NonNullable<${name}>`;
  return isNullable ? `${own} | null` : own;
}

const decoratorsOf = ({ xml, validators }: MemberPlan): Decorator[] => [decorator('Xml', xml), ...validators];

function memberLines(member: MemberPlan, earlier: ReadonlySet<ClassPlan>): string[] {
  const { key, documentation, isOptional, initial } = member;
  const head = `${key}${isOptional ? '?' : initial === undefined ? '!' : ''}: ${typeOf(member, earlier)}`;
  return [
    ...commentLines(documentation, INNER_WIDTH),
    ...decoratorsOf(member).flatMap((one) => decoratorLines(one, INNER_WIDTH)),
    ...(initial === undefined ? [`${head};`] : linesOf(`${head} = `, initial, ';', INNER_WIDTH)),
  ];
}

function classDeclaration(plan: ClassPlan, earlier: ReadonlySet<ClassPlan>): Declaration {
  const { name, documentation, xml, base, returns, members } = plan;
  const decorators = [decorator('Xml', xml), ...(returns ? [decorator('Returns', reference(returns.name))] : [])];
  const blocks = members.map((member) => memberLines(member, earlier));
  if (returns) blocks.unshift([`declare readonly $returns?: ${returns.name};`]);
  const lines = [
    ...commentLines(documentation, WIDTH),
    ...decorators.flatMap((one) => decoratorLines(one, WIDTH)),
    ...braced(`export class ${name}${base ? ` extends ${base.name}` : ''}`, spaced(blocks)),
  ];
  const held = members.flatMap(({ holds }) => (holds instanceof Code ? holds.names : []));
  return {
    name,
    lines,
    uses: [...(base ? [base.name] : []), ...held, ...usesOf([...decorators, ...members.flatMap(decoratorsOf)])],
  };
}

/** Each class comes after its base and its response and, unless they refer to each other, after what it holds. */
export function classDeclarations(classes: readonly ClassPlan[]): Declaration[] {
  const [met, written] = [new Set<ClassPlan>(), new Set<ClassPlan>()];
  const declarations: Declaration[] = [];
  const write = (plan: ClassPlan | undefined): void => {
    if (!plan || written.has(plan)) return;
    [plan.base, plan.returns].forEach(write);
    declarations.push(classDeclaration(plan, written));
    written.add(plan);
  };
  // A chain of types can be longer than the call stack is deep.
  const stack = classes.map((plan) => ({ plan, isOpen: false })).reverse();
  for (let top = stack.pop(); top; top = stack.pop()) {
    const { plan, isOpen } = top;
    if (isOpen) write(plan);
    if (met.has(plan)) continue;
    met.add(plan);
    stack.push({ plan, isOpen: true });
    for (const next of [plan.base, ...plan.members.map(({ holds }) => holds), plan.returns].reverse()) {
      if (next && !(next instanceof Code)) stack.push({ plan: next, isOpen: false });
    }
  }
  return declarations;
}
