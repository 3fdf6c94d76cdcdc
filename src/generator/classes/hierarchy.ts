import type { AttributeUse, ComplexDefinition } from '../read/schema-model';
import type { SchemaReader } from '../read/schema-reader';
import { keyOf } from '../read/source-node';

/** The type, and then its bases. */
export function lineOf(type: ComplexDefinition | undefined): ComplexDefinition[] {
  const line: ComplexDefinition[] = [];
  for (let at = type; at; at = at.base) line.push(at);
  return line;
}

/** Its own attributes, and those of its bases that it neither declares again nor prohibits. */
export function attributesOf(type: ComplexDefinition): AttributeUse[] {
  const all = lineOf(type)
    .reverse()
    .flatMap(({ attributes }) => attributes);
  return [...new Map(all.map((use) => [keyOf(use), use])).values()].filter(({ use }) => use !== 'prohibited');
}

/** Which class extends which. */
export class Hierarchy {
  /** The types that any class extends. */
  readonly extended = new Set<ComplexDefinition>();
  /** Those of them for which `xsi:type` can name another. */
  readonly subtyped = new Set<ComplexDefinition>();
  /** The types whose text is null in a nil element, so that its attributes are kept. */
  readonly withNilText = new Set<ComplexDefinition>();
  private readonly declared: ReadonlySet<object>;

  constructor({ complexTypes, declarations }: SchemaReader) {
    this.declared = new Set(declarations.map(({ type }) => type));
    for (const type of complexTypes) {
      for (let at = this.parentOf(type); at; at = this.parentOf(at)) {
        this.extended.add(at);
        if (type.name) this.subtyped.add(at);
      }
    }
    for (const { type, isNillable } of declarations) {
      if (!isNillable || type.kind !== 'complex' || attributesOf(type).length === 0) continue;
      for (const one of lineOf(type)) this.withNilText.add(one);
    }
  }

  /** A restriction declares its content anew, so it extends its base only where `xsi:type` can put it in that base's place. */
  parentOf({ name, base, restricts }: ComplexDefinition): ComplexDefinition | undefined {
    return !restricts || (name && lineOf(base).some((one) => this.declared.has(one))) ? base : undefined;
  }
}
