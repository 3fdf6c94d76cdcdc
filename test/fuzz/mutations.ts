import fc from 'fast-check';
import { runs } from '../runs';

/** `FUZZ_RUNS=50000 FUZZ_SEED=2 npx jest test/fuzz` is a longer run. */
export const RUNS = runs(150, process.env.FUZZ_RUNS);
export const SEED = Number(process.env.FUZZ_SEED ?? 1);

/** Text that has tripped up one parser or another. */
const TROUBLE = [
  ...['__proto__', 'constructor', 'prototype', 'toString', 'hasOwnProperty', 'length', 'null', 'undefined', 'NaN'],
  ...['-1', '-0', '1e21', '1e999', '0x10', '4294967296', '9007199254740993', '0000-01-01', '/Date(99999999999999999)/'],
  ...['\0', '\r', '\n', ' ', '\\', '"', "'", '\uFEFF', '\u2028', 'İ', '😀'],
];

export const LARGE_INTEGERS = ['9007199254740993', '-9007199254740995', '1234567890123456789', '18446744073709551615'];

/** A list of hundreds of items, without its brackets. */
export const many = (item: (index: number) => string | number, separator = ',') =>
  Array.from({ length: 300 }, (_, index) => item(index)).join(separator);

type Edit = (text: string, from: number, to: number, word: string) => string;

const EDITS: Record<string, Edit> = {
  remove: (text, from, to) => text.slice(0, from) + text.slice(to),
  insert: (text, from, _to, word) => text.slice(0, from) + word + text.slice(from),
  replace: (text, from, to, word) => text.slice(0, from) + word + text.slice(to),
  double: (text, from, to) => text.slice(0, to) + text.slice(from),
  repeat: (text, from, to) => text.slice(0, from) + text.slice(from, to).repeat(70).slice(0, 2000) + text.slice(to),
  move: (text, from, to) => text.slice(0, from) + text.slice(to) + text.slice(from, to),
  truncate: (text, from) => text.slice(0, from),
  // The last four mostly keep the syntax whole, and so get past the parser to the fitting.
  rename: (text, from, _to, word) => text.replaceAll(/\w+/.exec(text.slice(from))?.[0] ?? '\0', () => word),
  swap: (text, from, to) => {
    const names = text.match(/\w+/g) ?? ['a'];
    return text.replace(new RegExp(`\\b${names[from % names.length]}\\b`, 'g'), names[(to * 31) % names.length]!);
  },
  enlarge: (text, from, to) =>
    text.slice(0, from) + text.slice(from).replace(/\d+/, LARGE_INTEGERS[to % LARGE_INTEGERS.length]!),
  revalue: (text, from, _to, word) =>
    text.slice(0, from) + text.slice(from).replace(/(?<=[>:=,])[^<&,\]}]*/, () => word),
};

/** One of the samples after one to three edits. `syntax` has the pieces of the samples' own language. */
export function mutationsOf(samples: string[], syntax: string[]): fc.Arbitrary<string> {
  const edit = fc.record({
    kind: fc.constantFrom(...Object.keys(EDITS), 'rename', 'swap', 'swap', 'revalue', 'revalue', 'enlarge'),
    place: fc.noBias(fc.nat(9999)),
    length: fc.nat(30),
    word: fc.oneof(fc.constantFrom(...syntax), fc.constantFrom(...TROUBLE)),
  });
  return fc.tuple(fc.constantFrom(...samples), fc.array(edit, { minLength: 1, maxLength: 3 })).map(([sample, edits]) =>
    edits.reduce((text, { kind, place, length, word }) => {
      const from = Math.floor((place / 10_000) * text.length);
      return EDITS[kind]!(text, from, from + length, word);
    }, sample),
  );
}
