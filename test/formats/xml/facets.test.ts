import fc from 'fast-check';
import { Facets, parseSync } from 'express-dto-binder';
import { matcherOf, regExpOf } from '../../../src/formats/xml/facets/pattern-matcher';
import { parsePattern } from '../../../src/formats/xml/facets/xsd-pattern';
import { runs } from '../../runs';

const matches = (pattern: string) => matcherOf(parsePattern(pattern));

test.each([
  ['a|b|', ['a', ''], ['ab']],
  ['^a$', ['^a$'], ['a']],
  ['.{2,}', ['😀\u2028'], ['😀', 'a\n']],
  ['\\d\\D\\s\\S', ['٣a\t\u00A0'], ['1a\u00A0a']],
  ['\\w\\W', ['é_', '+ '], ['_ ']],
  ['\\i\\c*\\I\\C', [':a-1 1 '.replace(' ', '')], ['1a1 ']],
  ['[a-z-[aeiou-[e]]]+', ['be'], ['a']],
  ['[^\\S\\n][\\W\\d]', [' 1', '\t-'], ['\n1', ' a']],
  ['[-a][a-][\\^\\]\\t]', ['--]', 'aa\t'], ['bb^']],
  ['\\p{Lu}\\P{L}\\p{IsCyrillic}[\\p{IsLatin-1Supplement}]', ['Ä1яé'], ['a1яé']],
  ['(?:ab){2}\\/\\.', ['abab/.'], ['ab/.']],
])('the pattern %s', (pattern, good, bad) => {
  expect([...good, ...bad].filter(matches(pattern))).toEqual(good);
});

test.each([
  '(',
  'a)',
  '[a',
  '*',
  'a+?',
  'a{2,1}',
  'a{x}',
  '[z-a]',
  '[a-\\d]',
  '\\b',
  '\\p{Nope}',
  '(a{999}){999}',
  '('.repeat(200),
  '[a-'.repeat(200),
  'a'.repeat(20_001),
])('the pattern %#, which is broken, is refused where it is declared', (pattern) =>
  expect(() => Facets({ pattern })).toThrow(/^The pattern /),
);

test('the matcher that never goes back agrees with RegExp', () => {
  const { pattern } = fc.letrec<{ pattern: string }>((tie) => ({
    pattern: fc.oneof(
      { maxDepth: 3 },
      fc.constantFrom('a', 'b', '[ab]', ''),
      fc.tuple(tie('pattern'), fc.constantFrom('', '|'), tie('pattern')).map((parts) => `(${parts.join('')})`),
      fc
        .tuple(tie('pattern'), fc.constantFrom('*', '+', '?', '{2}', '{1,3}'))
        .map(([part, count]) => `(${part})${count}`),
    ),
  }));
  const property = fc.property(
    pattern,
    fc.string({ unit: fc.constantFrom('a', 'b'), maxLength: 6 }),
    (source, text) => {
      expect(regExpOf(parsePattern(`${source}(cd)*`))).toBeUndefined();
      for (const tail of ['', '(cd)*']) expect(matches(source + tail)(text)).toBe(new RegExp(`^${source}$`).test(text));
    },
  );
  fc.assert(property, { seed: 1, numRuns: runs(200) });
});

test('a pattern that would make a RegExp go back for hours is matched, also on text of many characters', () => {
  const varied = Array.from({ length: 120_000 }, (_, at) => String.fromCodePoint(0x10000 + at)).join('');
  expect(['a'.repeat(100_000), `a${varied}@b`].map(matches('\\S*[a-z]+\\S*@\\S+'))).toEqual([false, true]);
});

test('each facet is a field error of its own name, in any format', () => {
  class Payment {
    @Facets({ type: 'decimal', minExclusive: '0', fractionDigits: 2 }) amount!: unknown;
  }
  const errorsOf = (amount: unknown) => {
    try {
      return (parseSync(Payment, { amount }), []);
    } catch (error: any) {
      return error.errors.map(({ errorCode }) => errorCode).sort();
    }
  };
  const both = ['fractionDigits', 'minExclusive'];
  expect(['0.01', null, '-0', '0.001', 'x', {}].map(errorsOf)).toEqual([
    [],
    [],
    ['minExclusive'],
    ['fractionDigits'],
    both,
    both,
  ]);
  expect(() => Facets({ type: 'money' })).toThrow('"money" is not a built-in type');
});
