const [MAX_ENTRIES, MAX_LENGTH] = [2048, 128];
/** A full table is emptied after this many misses, so that texts which came once do not hold it for ever. */
const MAX_MISSES = 16 * MAX_ENTRIES;

/** A copy of a text that is no slice of a longer one, which it would keep alive. V8 makes one of each key. */
function detached(text: string): string {
  const holder = Object.create(null) as Record<string, 0>;
  holder[text] = 0;
  return Object.keys(holder)[0]!;
}

/**
 * Remembers what a pure function gives for short texts that clients send again and again, such as a form's keys. Its
 * memory is bounded. `undefined` is not remembered.
 */
export function memoised<T>(compute: (text: string) => T): (text: string) => T {
  const known = new Map<string, T>();
  let misses = 0;
  return (text) => {
    if (text.length > MAX_LENGTH) return compute(text);
    const found = known.get(text);
    if (found !== undefined) return found;
    if (known.size === MAX_ENTRIES) {
      if (++misses < MAX_MISSES) return compute(text);
      known.clear();
      misses = 0;
    }
    const key = detached(text);
    const value = compute(key);
    if (value !== undefined) known.set(key, value);
    return value;
  };
}
