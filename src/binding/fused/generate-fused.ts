// One function a class converts, transforms, builds and checks. It reports nothing. At the first value that does not convert
// at once it gives up, and the general path starts over. A rule that fails leaves the finished instance to the general check.
import { TransformationType } from 'class-transformer';
import { weightOfRecord } from '../../input/limits';
import { isMarkedTyped } from '../../input/read-marks';
import { ReceivedFile } from '../../input/uploaded-file';
import { scalarOf } from '../../model/scalars/scalar-table';
import { isStructured, type Property, type Shape, type TypeOfKind, type ValueType } from '../../model/shape';
import { Generator } from '../../runtime/generate';
import { isPlainObject, setKey, type PlainObject } from '../../runtime/plain-data';
import { convertScalar } from '../convert/convert-scalar';
import { absentTest, exactTest, scalarCode } from '../convert/inline-scalars';
import { dropUnsetCode, newInstanceCode } from '../convert/instance-code';
import { takesFile } from '../convert/property-converter';
import type { Slot } from '../convert/slot';
import type { BinderOptions } from '../options';
import { rulesCode } from '../validate/generate-check';
import type { PropertyChecker } from '../validate/property-checker';
import { isNamed, UNNAMED } from './fused-input';
import { obstacleToChecking, type CompiledClass } from './obstacles';
import type { Pass } from './pass';

/** Gives the instance, or `undefined`. `level` is the input's nesting, from 1. */
export type Fused = (input: PlainObject, typed: boolean, level: number, pass: Pass) => object | undefined;

/** Gives the holder of a class's function, which may have yet to be generated. */
type FusedFinder = (shape: Shape) => { readonly bind: Fused };

const GIVE_UP = 'return undefined;';
const unless = (test: string): string => `if (!(${test})) ${GIVE_UP}`;

/** Code that counts a list or a record, and is true if that is within the limits. */
const fits = (below: number, weight: string): string =>
  `level + ${below} <= pass.depth && (pass.objects -= ${weight}) >= 0`;

/** Writes the code that converts the values of one property. A variable `v` stands `below` levels under the instance. */
class ValueWriter {
  constructor(
    private readonly code: Generator,
    private readonly property: Property,
    private readonly options: BinderOptions,
    private readonly fusedOf: FusedFinder,
  ) {}

  write({ fillsAbsent }: Slot, v: string): string {
    const { property, options } = this;
    const blank = `if (${absentTest(property, v, options)}) ${v} = undefined;`;
    if (property.transformed) return `${blank} if (${fillsAbsent} || ${v} !== undefined) { ${this.transform(v)} }`;
    return `${blank} if (${v} !== undefined && ${v} !== null) { ${this.convert(property.type, v, 1)} }`;
  }

  private transform(v: string): string {
    const { code } = this;
    const { explicitType: type, transforms, key } = this.property;
    // A string may have to get a number as it was written.
    const isScalar = `typeof ${v} === 'string' || typeof ${v} === 'boolean' || ${type?.kind === 'number' && exactTest(v)}`;
    const given = type
      ? `${unless(isScalar)} ${v} = ${code.constant(convertScalar)}(${code.constant(type)}, ${v}, false) ?? ${v};`
      : this.freeForm(v, 1);
    const params = `{ value: ${v}, key: ${code.constant(key)}, obj: undefined,
      type: ${TransformationType.PLAIN_TO_CLASS}, options: ${code.constant(this.options.transformer)} }`;
    const calls = transforms.map(
      (transform) => `try { ${v} = ${code.constant(transform)}(${params}); }
        catch (error) { pass.noteThrown(error); ${GIVE_UP} }
        ${unless(`pass.takesResult(${v})`)}`,
    );
    return `if (${v} !== undefined && ${v} !== null) { ${given} } ${calls.join('\n')}`;
  }

  private convert(type: ValueType, v: string, below: number): string {
    const { code, property } = this;
    switch (type.kind) {
      case 'any':
        return unless(`${v} !== undefined`) + this.freeForm(v, below);
      case 'file':
        return unless(`${v} instanceof ${code.constant(ReceivedFile)} &&
          ${code.constant(takesFile)}(${code.constant(property)}, ${v})`);
      case 'object':
      case 'map':
      case 'list':
        // JSON may stand among a form's fields, or in a cell.
        return `{ const outer = typed; {
          const typed = outer || ${code.constant(isMarkedTyped)}(${v});
          ${this.structure(type, v, below)}
        } }`;
      default:
        return unless(`(${v} = ${scalarCode(type, v, this.options, code)}) !== undefined`);
    }
  }

  private structure(type: TypeOfKind<'object' | 'map' | 'list'>, v: string, below: number): string {
    const { code } = this;
    const isPlain = `${code.constant(isPlainObject)}(${v})`;
    if (type.kind === 'object') {
      const bind = `${code.constant(this.fusedOf(type.shape))}.bind`;
      return unless(`${isPlain} && (${v} = ${bind}(${v}, typed, level + ${below}, pass)) !== undefined`);
    }
    if (type.kind === 'map') return unless(isPlain) + this.record(type, v, below);
    const list = this.list(type, v, below);
    return type.orRecord && !isStructured(type.item)
      ? `if (${isPlain}) { ${this.record(type, v, below)} } else { ${list} }`
      : list;
  }

  private freeForm(v: string, below: number): string {
    return unless(`typeof ${v} !== 'object' || ${v} === null || pass.takesFreeForm(${v}, level + ${below})`);
  }

  private list(type: TypeOfKind<'list'>, v: string, below: number): string {
    const [items, item, index] = [`items${below}`, `item${below}`, `index${below}`];
    const weight = scalarOf(type.item)?.isHeavy ? `1 + ${v}.length / 2` : '1';
    return `if (!typed && typeof ${v} === 'string') ${v} = [${v}];
      ${unless(`Array.isArray(${v}) && ${fits(below, weight)}`)}
      const ${items} = [...${v}];
      for (let ${index} = 0; ${index} < ${v}.length; ${index}++) {
        let ${item} = ${v}[${index}];
        ${type.orNested ? unless(`!Array.isArray(${item})`) : ''}
        ${this.convert(type.item, item, below + 1)}
        ${items}[${index}] = ${item};
      }
      ${v} = ${type.container === 'set' ? `new Set(${items})` : items};`;
  }

  private record(type: TypeOfKind<'list' | 'map'>, v: string, below: number): string {
    const { code } = this;
    const [record, item, name] = [`record${below}`, `item${below}`, `name${below}`];
    return `if (typed && ${type.item.kind === 'any'}) { ${this.freeForm(v, below)} }
      else {
        ${unless(fits(below, `${code.constant(weightOfRecord)}(${v})`))}
        const ${record} = {};
        for (const ${name} of Object.keys(${v})) {
          let ${item} = ${v}[${name}];
          ${this.convert(type.item, item, below + 1)}
          ${code.constant(setKey)}(${record}, ${name}, ${item});
        }
        ${v} = ${record};
      }
      ${type.container === 'map' ? `${v} = new Map(Object.entries(${v}));` : ''}`;
  }
}

/** Checks what the instance holds, which is a default where nothing was sent. */
function checkCode(checker: PropertyChecker, { properties }: Shape, code: Generator): string {
  const failed = '{ pass.isChecked = false; break checks; }';
  const index = properties.findIndex(({ key }) => key === checker.property.key);
  // The objects in a default have not been checked.
  const isChecked = `${index >= 0 && `v${index} !== undefined`} ||
    typeof value !== 'object' || value === null || (Array.isArray(value) && value.length === 0)`;
  return rulesCode(checker, code, () => failed, checker.descends ? `if (!(${isChecked})) ${failed}` : '');
}

export function generateFused(parts: CompiledClass, fusedOf: FusedFinder): Fused {
  const code = new Generator();
  const { builder, checkers } = parts;
  const { shape, slots, options } = builder;
  const self = code.constant(builder);
  const each = (write: (v: string, property: Property, slot: Slot) => string): string =>
    slots.map((slot, index) => write(`v${index}`, slot.property, slot)).join('\n');
  const named = slots.flatMap(({ property }, index) =>
    isNamed(shape, property) ? [[property.name, `v${index} = input[key];`] as const] : [],
  );
  const start = (property: Property): string =>
    isNamed(shape, property) ? 'undefined' : `input[${code.constant(UNNAMED)}]?.get(${code.constant(property)})`;
  const checksLater = obstacleToChecking(parts) !== undefined;
  const checks = checksLater ? [] : checkers.map((checker) => checkCode(checker, shape, code));
  // A constructor may return an instance of a subclass, which only the general path can fill and check.
  return code.build(
    'input, typed, level, pass',
    `if (level > pass.depth || (pass.objects -= ${builder.weight}) < 0) ${GIVE_UP}
    ${checksLater ? 'pass.isChecked = false;' : ''}
    let value; ${each((v, property) => `let ${v} = ${start(property)};`)}
    ${code.switchOnKeys('input', named, unless(`${self}.ignores(key) && pass.mayDrop(input[key], level + 1)`))}
    ${each((v, property, slot) => new ValueWriter(code, property, options, fusedOf).write(slot, v))}
    ${newInstanceCode(shape, code)}
    if (Object.getPrototypeOf(object) !== ${code.constant(shape.type.prototype)}) ${GIVE_UP}
    ${each((v, { key }) => `if (${v} !== undefined) object[${code.constant(key)}] = ${v};`)}
    ${shape.supplied.length > 0 ? `pass.supply(${self}, object);` : ''}
    checks: if (pass.isChecked) { ${checks.join('\n')} }
    ${dropUnsetCode(shape, code)}
    return object;`,
  );
}
