import fc from 'fast-check';
import { parseNumber } from '../../src/model/scalars/scalar-text';
import { runs } from '../runs';

test('a decimal of any length is read as Number reads it', () =>
  fc.assert(
    fc.property(fc.stringMatching(/^\d{1,9}(\.\d{0,9})?$/), (text) => parseNumber(text) === Number(text)),
    { seed: 1, numRuns: runs(2000) },
  ));

test.each(['', '.', '1.2.3', '1/2', '1:2'])('%j is no number', (text) => expect(parseNumber(text)).toBeUndefined());
