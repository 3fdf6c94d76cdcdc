import { conditionsOf } from '../model/metadata/rules';
import { getKey, isPlainObject, type PlainObject } from '../model/plain-data';
import { isPromise } from '../model/promises';
import { isStructured, leafOf, shapesOf, type Property, type Shape } from '../model/shape';
import type { ObjectBuilder } from './convert/object-builder';
import { PropertyConverter } from './convert/property-converter';
import { countsAsAbsent, Slot } from './convert/slot';
import { mergeSources, type Sources } from './convert/sources';
import { isMisfit } from './issues';
import type { BinderOptions } from './options';
import type { Path } from './path';
import type { Run } from './run';
import { PropertyChecker } from './validate/property-checker';

/** Whether the app's own code may change a value, or decide that it is not validated. */
function dependsOnApp(property: Property): boolean {
  const { transformed, typeFor, wrapper } = property;
  return transformed || typeFor !== undefined || wrapper !== undefined || conditionsOf(property).length > 0;
}

/** A reviver or a setter may change any property. */
const mayBeRewritten = ({ revives, shape }: ObjectBuilder): boolean =>
  revives || shape.validated.some(({ key }) => key in shape.type.prototype);

/**
 * Checks the part of a request that has arrived before a file. It reports only what is wrong whatever follows, and so
 * runs no transform and none of the app's validators, which may look at other properties.
 */
export class EarlyCheck {
  constructor(
    private readonly builderOf: (shape: Shape) => ObjectBuilder,
    private readonly options: BinderOptions,
    private readonly run: Run,
  ) {}

  checkRequest(shape: Shape, sources: Sources): void {
    const builder = this.builderOf(shape);
    const fields = shape.body ? {} : (sources.body as PlainObject);
    const { found } = mergeSources(builder, fields, sources, this.run);
    for (const property of mayBeRewritten(builder) ? [] : shape.properties) {
      const sent = found.get(property);
      const isPinnedOutside = property.from !== undefined && property.from.source !== 'body';
      if (isPinnedOutside || sent?.source === 'route') this.checkValue(property, sent?.value, undefined, true);
      else if (property === shape.body) this.checkValue(property, sources.body, undefined, false);
      else if (sent?.source === 'body') this.checkField(property, fields, undefined);
    }
  }

  /** A later field in the exact spelling would beat one in another letter case. */
  private checkField(property: Property, fields: PlainObject, path: Path | undefined): void {
    const value = getKey(fields, property.name);
    if (value !== undefined && !countsAsAbsent(property, value, false)) this.checkValue(property, value, path, false);
  }

  /** Unless the value `isWhole`, more may be sent under its name: a list's next item, or the tick of a checkbox. */
  private checkValue(property: Property, sent: unknown, parent: Path | undefined, isWhole: boolean): void {
    const { type, key, name, descends, defaultValue } = property;
    if (dependsOnApp(property)) return;
    if (type.kind === 'object') {
      const builder = this.builderOf(type.shape);
      if (!isPlainObject(sent) || !descends || mayBeRewritten(builder)) return;
      for (const inner of type.shape.properties) this.checkField(inner, sent, { parent, key: name });
      return;
    }
    const isOpen = isStructured(type) || type.kind === 'any' || type.kind === 'file';
    if (isWhole ? shapesOf(leafOf(type)).length > 0 : isOpen) return;
    const converter = new PropertyConverter(property, this.builderOf, this.options);
    const value = new Slot(property, converter, this.options).resolve(sent, false, {}, parent, this.run);
    if (isMisfit(value) || isPromise(value) || (type.kind === 'boolean' && !isWhole)) return;
    const rules = property.rules.filter(({ builtIn, conditional }) => builtIn && !conditional);
    const checker = new PropertyChecker({ ...property, rules, descends: false }, this.options, () => undefined);
    const standIn = Object.create(property.owner.prototype as object) as PlainObject;
    standIn[key] = value === undefined ? defaultValue : value;
    checker.check(standIn, parent, this.run);
  }
}
