import { DepthGauge, type Limits } from '../../input/limits';
import { isMarkedTyped } from '../../input/read-marks';
import { isScalar, scalarOf } from '../../model/scalars/scalar-table';
import { leafOf, shapesIn, type Property, type Shape, type ValueType } from '../../model/shape';
import { Generator } from '../../runtime/generate';
import { isObject, isPlainObject, type PlainObject } from '../../runtime/plain-data';
import { convertScalar } from '../convert/convert-scalar';
import type { ObjectBuilder } from '../convert/object-builder';
import { OPEN_SOURCES, takesFrom, type Sources } from '../convert/sources';
import { isCheckedTest, presenceTests } from '../validate/generate-check';
import { quickTest, usualTest } from '../validate/inline-rules';
import type { PropertyChecker } from '../validate/property-checker';
import { builtInTest } from '../validate/run-rule';

/** The key of the values that no name in a body can reach, such as a header's. They are in a Map, by property. */
const UNNAMED = Symbol('unnamed');

export const isNamed = (shape: Shape, property: Property): boolean => shape.find(property.name) === property;

/** The value of a field's text, or of its list of texts. It is `undefined` for anything else. */
function typedValue(type: ValueType, sent: unknown): unknown {
  if (typeof sent === 'string') {
    return sent.trim() === '' ? undefined : type.kind === 'any' ? sent : convertScalar(type, sent, false);
  }
  if (type.kind !== 'list' || !Array.isArray(sent) || isMarkedTyped(sent)) return undefined;
  return sent.map((item) => typedValue(type.item, item));
}

/** A request's values as one typed object, or `undefined` if it takes `mergeSources` to choose among them. */
function fusedInputOf(builder: ObjectBuilder, sources: Sources): PlainObject | undefined {
  const { shape } = builder;
  const { body = {}, query, direct, open = OPEN_SOURCES } = sources;
  if (!isPlainObject(body) || sources.omittedText) return undefined;
  if (sources.body !== undefined) {
    if (!sources.typed || !open.includes('body')) return undefined;
    const isMisplaced =
      builder.pinsSources &&
      shape.properties.some(({ name, from }) => from && from.source !== 'body' && Object.hasOwn(body, name));
    if (isMisplaced) return undefined;
  }
  if (!query && !direct) return body;
  const input: PlainObject & { [UNNAMED]?: Map<Property, unknown> } = { ...body };
  for (const key of query ? Object.keys(query) : []) {
    const property = shape.find(key);
    if (!property && builder.ignores(key)) continue;
    if (property?.name !== key || Object.hasOwn(input, key)) return undefined;
    if (!takesFrom('query', property, open)) return undefined;
    if ((input[key] = typedValue(property.type, query![key])) === undefined) return undefined;
  }
  for (const [property, sent] of direct ?? []) {
    const { name, from, type } = property;
    const value = typedValue(type, sent);
    if (value === undefined || (!from && !open.includes('route'))) return undefined;
    if (!isNamed(shape, property)) (input[UNNAMED] ??= new Map<Property, unknown>()).set(property, value);
    else if (Object.hasOwn(input, name) && (sources.rejectsConflicts || isObject(input[name]))) return undefined;
    else input[name] = value;
  }
  return input;
}

interface Compiled {
  readonly builder: ObjectBuilder;
  bind: Fused;
}

/** Binds a valid request in one pass, where its classes allow that. */
export class FusedBinder {
  private readonly compiled = new WeakMap<Shape, Compiled | null>();

  constructor(private readonly partsOf: (shape: Shape) => CompiledClass) {}

  /** The valid instance, or `undefined` if the general path must decide. The body's depth need not have been checked. */
  bind(shape: Shape, sources: Sources, { depth, objects }: Pick<Limits, 'depth' | 'objects'>): object | undefined {
    const compiled = this.prepare(shape);
    const input = compiled && fusedInputOf(compiled.builder, sources);
    // Weights are fractions, so a request that is right at the limit is left to the general count.
    return input ? compiled.bind(input, 1, { depth, objects: objects - 1, gauge: undefined }) : undefined;
  }

  private prepare(shape: Shape): Compiled | null {
    const known = this.compiled.get(shape);
    if (known !== undefined) return known;
    if ([...shapesIn({ kind: 'object', shape })].every((one) => canFuse(this.partsOf(one)))) return this.compile(shape);
    this.compiled.set(shape, null);
    return null;
  }

  private compile(shape: Shape): Compiled {
    const parts = this.partsOf(shape);
    const compiled: Compiled = { builder: parts.builder, bind: () => undefined };
    this.compiled.set(shape, compiled);
    compiled.bind = generateFused(parts, (inner) => this.compiled.get(inner) ?? this.compile(inner));
    return compiled;
  }
}

// One function a class converts, checks and builds. It reports nothing: at the first value that does not pass at once it
// gives up, and the general path starts over. So it serves only classes whose binding runs none of the app's own code.
// A constructor may return an instance of a subclass, whose rules only the general path knows.

/** What one request may still use. */
export interface Allowance {
  objects: number;
  readonly depth: number;
  gauge?: DepthGauge;
}

/** Gives a valid instance, or `undefined`. `level` is the input's nesting, from 1. */
export type Fused = (input: PlainObject, level: number, left: Allowance) => object | undefined;

/** All that is compiled of one class. */
export interface CompiledClass {
  readonly builder: ObjectBuilder;
  readonly checkers: readonly PropertyChecker[];
}

const GIVE_UP = 'return undefined;';

function isFusable(type: ValueType): boolean {
  // A converter is the app's own code.
  if (type.kind !== 'list') return isScalar(type) ? type.kind !== 'converted' : ['any', 'object'].includes(type.kind);
  const { item, container, streams } = type;
  return container === 'array' && !streams && !scalarOf(item)?.isHeavy && isFusable(item);
}

/** Whether a class can have such a function. The classes inside it must as well. */
function canFuse({ builder: { shape, revives }, checkers }: CompiledClass): boolean {
  const isPlain = ({ key, name, type, transformed, wrapper, typeFor }: Property): boolean =>
    !transformed && !wrapper && !typeFor && isFusable(type) && name !== '__proto__' && !(key in shape.type.prototype);
  return (
    !revives &&
    !shape.body &&
    shape.supplied.length === 0 &&
    shape.properties.every(isPlain) &&
    checkers.every(
      ({ property, runsUserCode, descends }) =>
        isPlain(property) && !runsUserCode && (!descends || leafOf(property.type).kind === 'object'),
    )
  );
}

/** A number that `JSON.parse` cannot have rounded. */
const isExact = (v: string): string => `${v} <= ${Number.MAX_SAFE_INTEGER} && ${v} >= ${Number.MIN_SAFE_INTEGER}`;

/** Whether a value that is dropped, at this level, stays within `limits.depth`. */
const fitsDepth = (value: unknown, level: number, left: Allowance): boolean =>
  !isObject(value) || (left.gauge ??= new DepthGauge()).fits(value, left.depth, level);

class FusedGenerator {
  private readonly code = new Generator();

  constructor(private readonly fusedOf: (shape: Shape) => { readonly bind: Fused }) {}

  generate({ builder, checkers }: CompiledClass): Fused {
    const { code } = this;
    const { shape } = builder;
    const { properties, type, unsetKeys } = shape;
    const variable = ({ key }: Property): string | undefined => {
      const index = properties.findIndex((property) => property.key === key);
      return index < 0 ? undefined : `v${index}`;
    };
    const each = (write: (v: string, property: Property) => string): string =>
      properties.map((property, index) => write(`v${index}`, property)).join('\n');
    const named = properties.flatMap((property, index) =>
      isNamed(shape, property) ? [[property.name, `v${index} = input[key];`] as const] : [],
    );
    const start = (property: Property): string =>
      isNamed(shape, property) ? 'undefined' : `input[${code.constant(UNNAMED)}]?.get(${code.constant(property)})`;
    const unknown = `if (!${code.constant(builder)}.ignores(key) ||
      !${code.constant(fitsDepth)}(input[key], level + 1, left)) ${GIVE_UP}`;
    // From the last, because V8 can undo the latest property without making the object a hash table.
    const unset = unsetKeys.toReversed().map((key) => code.constant(key));
    return code.build(
      'input, level, left',
      `if (level > left.depth || (left.objects -= ${builder.weight}) < 0) ${GIVE_UP}
      let value; ${each((v, property) => `let ${v} = ${start(property)};`)}
      ${code.switchOnKeys('input', named, unknown)}
      ${each((v, { type }) => `if (${v} !== undefined && ${v} !== null) { ${this.convert(type, v, 1)} }`)}
      const instance = new ${code.constant(type)}();
      if (Object.getPrototypeOf(instance) !== ${code.constant(type.prototype)}) ${GIVE_UP}
      ${each((v, { key }) => `if (${v} !== undefined) instance[${code.constant(key)}] = ${v};`)}
      ${checkers.map((checker) => this.check(checker, variable(checker.property))).join('\n')}
      ${unset.map((key) => `if (instance[${key}] === undefined) delete instance[${key}];`).join('\n')}
      return instance;`,
    );
  }

  /** Converts the variable `v` in place. It stands `below` levels under the instance. */
  private convert(type: ValueType, v: string, below: number): string {
    const { code } = this;
    const unless = (test: string): string => `if (!(${test})) ${GIVE_UP}`;
    const [isString, isNumber] = [`typeof ${v} === 'string'`, `typeof ${v} === 'number' && ${isExact(v)}`];
    // A call of the row's own function can be inlined, which one through `convertScalar` cannot.
    const parsed = (): string => `${code.constant(scalarOf(type)!)}.parse(${v}, ${code.constant(type)})`;
    const taken = (): string => `${code.constant(convertScalar)}(${code.constant(type)}, ${v}, true)`;
    const converted = (): string => unless(`(${v} = ${isString} ? ${parsed()} : ${taken()}) !== undefined`);
    switch (type.kind) {
      case 'string':
        return unless(isString) + (type.normalise ? converted() : '');
      case 'number':
        return unless(isNumber);
      case 'boolean':
        return unless(`typeof ${v} === 'boolean'`);
      case 'any':
        return unless(`${isString} || typeof ${v} === 'boolean' || ${isNumber}`);
      case 'object':
        return unless(`${code.constant(isPlainObject)}(${v}) &&
          (${v} = ${code.constant(this.fusedOf(type.shape))}.bind(${v}, level + ${below}, left)) !== undefined`);
      case 'list': {
        const [items, item, index] = [`items${below}`, `item${below}`, `index${below}`];
        return `${unless(`Array.isArray(${v}) && level + ${below} <= left.depth && --left.objects >= 0`)}
          const ${items} = [];
          for (let ${index} = 0; ${index} < ${v}.length; ${index}++) {
            let ${item} = ${v}[${index}];
            ${this.convert(type.item, item, below + 1)}
            ${items}.push(${item});
          }
          ${v} = ${items};`;
      }
      default:
        return unless(`${isString} ? ${v}.trim() !== '' : typeof ${v} !== 'number' || ${isNumber}`) + converted();
    }
  }

  /** Checks what the instance holds, which is a default where `v`, the variable of what was sent, is undefined. */
  private check(checker: PropertyChecker, v = 'undefined'): string {
    const { code } = this;
    const { key, rules } = checker.property;
    const tests = rules
      .filter(({ kind }) => kind === 'check')
      .map((rule) => {
        const quick = quickTest(rule, 'value', code) ?? usualTest(rule, 'value', code);
        const real = `${code.constant(builtInTest(rule))}(instance, value)`;
        return quick ? `((${quick}) || ${real})` : real;
      });
    // The objects in a default have not been checked.
    const hasNoObjects = `typeof value !== 'object' || value === null || (Array.isArray(value) && value.length === 0)`;
    if (checker.descends) tests.push(`(${v} !== undefined || ${hasNoObjects})`);
    return `value = instance[${code.constant(key)}];
      if (${isCheckedTest(checker, code)} && !(${['true', ...presenceTests(checker), ...tests].join(' && ')})) ${GIVE_UP}`;
  }
}

/** `fusedOf` gives the holder of another class's function, which a class that refers to itself does not have yet. */
const generateFused = (parts: CompiledClass, fusedOf: (shape: Shape) => { readonly bind: Fused }): Fused =>
  new FusedGenerator(fusedOf).generate(parts);
