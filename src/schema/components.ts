import type { Schema } from './json-schema';

/** A named schema. It stands as the value of a `$ref`, and gets its name once all the others are known. */
class Component {
  schema: Schema = {};
  label: string;

  /** `qualifiers` may be added to its name, to tell it from a namesake. The one with the fewest keeps the plain name. */
  constructor(
    readonly name: string,
    readonly qualifiers: readonly string[],
    private readonly base: string,
  ) {
    this.label = name;
  }

  toJSON(): string {
    return this.base + this.label;
  }
}

/** Takes the first of `name`, `name2`, `name3` that is free. */
export function claimName(name: string, taken: Set<string>, separator = ''): string {
  let free = name;
  for (let count = 2; taken.has(free); count++) free = `${name}${separator}${count}`;
  taken.add(free);
  return free;
}

/** OpenAPI allows few characters in a component's name. */
const safeName = (name: string): string =>
  name
    .normalize('NFD')
    .replace(/\p{M}/gu, '')
    .replace(/[^\w.-]/g, '_') || 'Anonymous';

/**
 * The schemas under `components.schemas`. One class can have several, by direction, route and options. Those that
 * come out the same share a name.
 */
export class Components {
  private readonly known = new Map<object, Map<string, Component>>();

  /** @param base - What stands before a schema's name in a reference. */
  constructor(private readonly base = '#/components/schemas/') {}

  /** A reference to the schema that `build` makes. It is built once for an owner and a variant, so it may recurse. */
  refer(owner: object, variant: string, name: string, qualifiers: readonly string[], build: () => Schema): Schema {
    const variants = this.known.get(owner) ?? new Map<string, Component>();
    let component = variants.get(variant);
    if (!component) {
      this.known.set(owner, variants.set(variant, (component = new Component(safeName(name), qualifiers, this.base))));
      component.schema = build();
    }
    return { $ref: component };
  }

  /** Names the schemas. Call it before any reference is written. */
  finish(): Record<string, Schema> {
    const claims = this.equals()
      .map((group) => group.toSorted((a, b) => a.qualifiers.length - b.qualifiers.length))
      .sort(([a], [b]) => a!.qualifiers.length - b!.qualifiers.length);
    const taken = new Set(claims.map(([first]) => first!.name));
    const holders = new Map<string, Component>();
    const entries = claims.map((group): [string, Schema] => {
      const first = group[0]!;
      const { name, qualifiers, schema } = first;
      const holder = holders.get(name);
      const suffix = qualifiers.filter((qualifier) => !holder?.qualifiers.includes(qualifier)).at(-1) ?? '';
      const label = holder ? claimName(name + suffix, taken) : name;
      if (!holder) holders.set(name, first);
      for (const component of group) component.label = label;
      return [label, schema];
    });
    return Object.fromEntries(entries.sort(([a], [b]) => (a < b ? -1 : 1)));
  }

  /** Schemas refer to each other in circles, so namesakes start out as equal and are split until nothing changes. */
  private equals(): Component[][] {
    const all = [...this.known.values()].flatMap((variants) => [...variants.values()]);
    for (let count = -1; ;) {
      const bySpelling = new Map<string, Component[]>();
      for (const component of all) {
        const spelling = JSON.stringify([component.label, component.schema]);
        bySpelling.set(spelling, [...(bySpelling.get(spelling) ?? []), component]);
      }
      const groups = [...bySpelling.values()];
      if (groups.length === count) return groups;
      count = groups.length;
      groups.forEach((group, index) => group.forEach((component) => (component.label = String(index))));
    }
  }
}
