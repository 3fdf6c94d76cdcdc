// V8 gives no position for the commonest faults, such as a stray word or a trailing comma in a list.

const SPACE = /[ \t\r\n]*/y;
const SCALAR = /-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?|true|false|null/y;
// eslint-disable-next-line no-control-regex -- JSON forbids them in a string
const PLAIN = /[^"\\\0-\x1f]*/y;
const ESCAPE = /\\(?:["\\/bfnrt]|u[0-9a-fA-F]{4})/y;

/** The offset at which text stops being JSON, or -1 if all of it is. */
export function faultIn(text: string): number {
  let at = 0;
  const take = (pattern: RegExp): boolean => {
    pattern.lastIndex = at;
    return pattern.test(text) && (at = pattern.lastIndex) >= 0;
  };
  const takeChar = (char: string): boolean => take(SPACE) && text[at] === char && ++at > 0;
  const takeRestOfString = (): boolean => {
    while (take(PLAIN) && take(ESCAPE));
    return text[at] === '"' && ++at > 0;
  };
  /** The character that ends each open list or object. */
  const closers: string[] = [];
  for (;;) {
    if (closers.at(-1) === '}' && !(takeChar('"') && takeRestOfString() && takeChar(':'))) return at;
    const closer = takeChar('[') ? ']' : takeChar('{') ? '}' : undefined;
    if (closer && !takeChar(closer)) {
      closers.push(closer);
      continue;
    }
    if (!closer && !(takeChar('"') ? takeRestOfString() : take(SCALAR))) return at;
    while (closers.length > 0 && takeChar(closers.at(-1)!)) closers.pop();
    if (closers.length === 0) return take(SPACE) && at === text.length ? -1 : at;
    if (!takeChar(',')) return at;
  }
}
