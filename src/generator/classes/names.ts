/** What generated files import, by module. */
export const IMPORTED = {
  'class-transformer': ['Type'],
  'class-validator':
    `ArrayMaxSize ArrayMinSize Equals IsArray IsBoolean IsDate IsDefined IsEnum IsIn IsInt IsNumber IsObject
    IsOptional IsString Matches Max MaxLength Min MinLength ValidateIf ValidateNested`.split(/\s+/),
  'express-dto-binder': ['Facets', 'Returns', 'Xml', 'SoapContract'],
};

/** What generated code, or a compiler's helpers for it, takes from the global scope. */
const GLOBALS =
  `Array BigInt Boolean Buffer Date Function Infinity NaN NonNullable Number Object Promise Record Reflect String
  Symbol TypeError WeakMap`.split(/\s+/);

/** Keys that every object has, or that mean something to JSON or to a promise. */
const OBJECT_KEYS = `__proto__ __defineGetter__ __defineSetter__ __lookupGetter__ __lookupSetter__ constructor prototype
  hasOwnProperty isPrototypeOf propertyIsEnumerable toLocaleString toString valueOf toJSON`.split(/\s+/);

const capitalised = (word: string): string =>
  word.replace(/^[a-z\u00E0-\u00F6\u0430-\u044F]/, (one) => one.toUpperCase());

/** Any text as an identifier: `order-no` is `orderNo`. Only letters that every compiler knows are kept. */
export function identifierOf(text: string, fallback: string): string {
  const [first = '', ...others] = text
    .split(
      /[^\w\u00C0-\u00D6\u00D8-\u00F6\u00F8-\u024F\u0391-\u03A1\u03A3-\u03CE\u0400-\u0481\u05D0-\u05EA\u0621-\u064A\u3041-\u3096\u30A1-\u30FA\u30FC\u4E00-\u9FA5\uAC00-\uD7A3]+/,
    )
    .filter(Boolean);
  const joined = others.reduce((all, word) => all + (/^\d/.test(word) ? `_${word}` : capitalised(word)), first);
  return joined.slice(0, 100).replace(/^(?=\d)/, '_') || fallback;
}

export const typeNameOf = (text: string): string => capitalised(identifierOf(text.replace(/^_+/, ''), 'Unnamed'));

/** Gives out names that differ from each other and from the reserved ones. */
export class Names {
  private readonly taken: Set<string>;
  private readonly counts = new Map<string, number>();

  private constructor(
    private readonly reserved: readonly string[],
    private readonly fold: (name: string) => string,
  ) {
    this.taken = new Set();
  }

  /** `services()` tells operations apart without regard to letter case. */
  static ofModule(): Names {
    return new Names([...Object.values(IMPORTED).flat(), ...GLOBALS], (name) => name.toLowerCase());
  }

  static ofMembers(): Names {
    return new Names(OBJECT_KEYS, String);
  }

  /** The first of these that is free, else the last with a number. */
  claim(...wanted: string[]): string {
    const isFree = (name: string): boolean => !this.taken.has(this.fold(name)) && !this.reserved.includes(name);
    const last = wanted.at(-1)!;
    let name = wanted.find(isFree) ?? (this.reserved.includes(last) ? `${last}_` : last);
    while (!isFree(name)) {
      this.counts.set(last, (this.counts.get(last) ?? 1) + 1);
      name = `${last}${/\d$/.test(last) ? '_' : ''}${this.counts.get(last)}`;
    }
    this.taken.add(this.fold(name));
    return name;
  }
}

/** The name for a namespace's constant, from its last word. */
export function constantNameOf(namespace: string): string {
  const words = namespace.replace(/\.(?:xsd|wsdl|com|org|net)\b|\bv\d+/gi, '').match(/[a-z]{2,40}/gi);
  const word = words?.at(-1) ?? 'target';
  return `${word.replace(/(?<=[a-z])(?=[A-Z])/g, '_').toUpperCase()}_NS`;
}
