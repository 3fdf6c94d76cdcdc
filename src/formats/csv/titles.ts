// Which property a column's title names.
import { ANY, shapesOf, type Property, type ValueType } from '../../model/shape';

/** A key of an object, or a place in a list. */
export type TitleStep = string | number;

/** Where the cells under a title go. */
export interface Destination {
  /** The property of the row that they are, or are inside of. */
  readonly root: Property;
  /** The steps below that property, as in `address.city` or `tags[0]`. */
  readonly steps: readonly TitleStep[];
  /** The property that they are, unless they are items. */
  readonly property: Property | undefined;
  readonly type: ValueType;
}

/** A longer title must be spelt as its property is. */
const LONGEST = 200;

const LETTERS: Record<string, string> = { ß: 'ss', æ: 'ae', œ: 'oe', ø: 'o', ł: 'l', đ: 'd', ð: 'd', ı: 'i', þ: 'th' };
const DIGRAPHS: Record<string, string> = { ä: 'ae', ö: 'oe', ü: 'ue', ø: 'oe', å: 'aa' };

/** `Unit Price`, `unit_price` and `unitPrice` are one name. */
export const loosely = (name: string): string => name.toLowerCase().replace(/[\s_"-]+/g, '');
/** `Body (HTML)` is `bodyHtml`. */
const barely = (name: string): string =>
  name
    .normalize('NFKC')
    .toLowerCase()
    .replace(/[^\p{L}\p{N}\p{M}]+/gu, '');
const unaccented = (bare: string): string =>
  bare
    .replace(/[ßæœøłđðıþ]/g, (letter) => LETTERS[letter]!)
    .normalize('NFD')
    .replace(/(?<=[a-z\u0370-\u03FF])[\u0300-\u036F]+/g, '');

/** From the nearest. `Quantité` is `quantite`, and `Größe` is `grosse` or `groesse`. */
function spellingsOf(name: string): [string, string, string] {
  if (/^[a-z\d]*$/.test(name)) return [name, name, name];
  const bare = barely(name);
  if (/^[a-z\d]*$/.test(bare)) return [bare, bare, bare];
  return [bare, unaccented(bare), unaccented(bare.replace(/[äöüøå]/g, (letter) => DIGRAPHS[letter]!))];
}

const PATH = /^[^.[\]]+(?:\.[^.[\]]+|\[[^[\]]*\])+$/;
/** Anything in brackets, or a usual unit without them, as in `Weight, kg` and `Price in EUR`. */
const UNIT = /\([^()]*\)\W*$|\[[^[\]]*\]\W*$|[,\s_]+(?:in[ _])?(?:[km]?g|lbs?|oz|[kcm]m|ml|eur|usd|gbp|chf|\p{Sc})$/iu;

export const propertiesOf = (item: ValueType): readonly Property[] =>
  shapesOf(item).flatMap(({ properties }) => properties);

const whole = (property: Property | undefined): Destination | undefined =>
  property && { root: property, steps: [], property, type: property.type };

/** The properties of one type, by each spelling of their names. */
class PropertyNames {
  private readonly exact: Map<string, Property>;
  private readonly loose: Map<string, Property>;
  /** A spelling that two properties share names neither. */
  private readonly distant: Map<string, Property | undefined>[];

  constructor(
    properties: readonly Property[],
    private readonly isExact: boolean,
  ) {
    this.exact = new Map(properties.toReversed().map((property) => [property.name, property]));
    this.loose = new Map(isExact ? [] : properties.map((property) => [loosely(property.name), property]));
    this.distant = (isExact ? [] : [0, 1, 2]).map((at) => {
      const index = new Map<string, Property | undefined>();
      for (const property of properties) {
        const name = spellingsOf(property.name)[at]!;
        const hasRival = index.has(name) && index.get(name)?.name !== property.name;
        index.set(name, name === '' || hasRival ? undefined : property);
      }
      return index;
    });
  }

  /** A title has a property only if no title that is nearer to its name has it. */
  match(titles: readonly string[]): (Destination | undefined)[] {
    const found = titles.map((title) => whole(this.exact.get(title) ?? this.loose.get(loosely(title))));
    if (!found.includes(undefined)) return found;
    const fill = (find: (title: string, place: number) => Destination | undefined): void => {
      const taken = new Set(found.map((one) => one?.root.name));
      titles.forEach((title, place) => {
        const one = found[place] || title === '' || title.length > LONGEST ? undefined : find(title, place);
        if (one && (one.steps.length > 0 || !taken.has(one.root.name))) found[place] = one;
      });
    };
    const spellings: string[][] = [];
    this.distant.forEach((index, at) =>
      fill((title, place) => whole(index.get((spellings[place] ??= spellingsOf(title))[at]!))),
    );
    fill((title, place) => (PATH.test(title) ? this.follow(title, place) : undefined));
    // `Weight (kg)` is `weight`.
    fill((title, place) => {
      const name = title.replace(UNIT, '').trim();
      if (name === title) return undefined;
      return whole(this.find(name)) ?? (PATH.test(name) ? this.follow(name, place) : undefined);
    });
    return found;
  }

  private find(name: string): Property | undefined {
    const near = this.exact.get(name) ?? this.loose.get(loosely(name));
    return (
      near ??
      spellingsOf(name)
        .map((spelling, at) => this.distant[at]?.get(spelling))
        .find(Boolean)
    );
  }

  /** `place` is the column's, which orders the items of `tags[]`. */
  private follow(path: string, place: number): Destination | undefined {
    const [first, ...names] = path.replaceAll(']', '').split(/[.[]/);
    const root = this.find(first!);
    if (!root) return undefined;
    const steps: TitleStep[] = [];
    let [property, type]: [Property | undefined, ValueType] = [root, root.type];
    for (const name of names) {
      const isIndex = /^\d{0,9}$/.test(name) && (type.kind === 'list' || type.kind === 'any');
      const isKey = type.kind === 'map' || type.kind === 'any' || (type.kind === 'list' && type.orRecord);
      property = shapesOf(type).length > 0 ? namesOf(type, this.isExact).find(name) : undefined;
      if (!property && !isIndex && !isKey && !(type.kind === 'union' && name === type.discriminator)) return undefined;
      steps.push(isIndex ? Number(name || place) : (property?.name ?? name));
      type = property?.type ?? ('item' in type ? type.item : ANY);
    }
    return { root, steps, property, type };
  }
}

const known = [new WeakMap<ValueType, PropertyNames>(), new WeakMap<ValueType, PropertyNames>()];

function namesOf(type: ValueType, isExact: boolean): PropertyNames {
  const cache = known[Number(isExact)]!;
  if (!cache.has(type)) cache.set(type, new PropertyNames(propertiesOf(type), isExact));
  return cache.get(type)!;
}

/** Where each title's cells go in a row of this type. */
export const matchTitles = (
  titles: readonly string[],
  item: ValueType,
  isExact = shapesOf(item)[0]?.caseSensitive ?? false,
): (Destination | undefined)[] => namesOf(item, isExact).match(titles);

/** The properties of a row that these cells name, in any letter case, and whether a cell names none. */
export function namedBy(cells: readonly string[], item: ValueType): { names: Set<string>; hasOthers: boolean } {
  const titles = cells.map((cell) => cell.trim()).filter(Boolean);
  const found = matchTitles(titles, item, false);
  return { names: new Set(found.flatMap((one) => one?.root.name ?? [])), hasOthers: found.includes(undefined) };
}
