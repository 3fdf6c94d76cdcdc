import { memoised } from '../../../src/runtime/memo';

test('keys that came once fill a bounded table, and in time give way to those that come again', () => {
  const compute = jest.fn((key: string) => key.length);
  const lengthOf = memoised(compute);
  const callsFor = (key: string) => {
    compute.mockClear();
    expect([lengthOf(key), lengthOf(key)]).toEqual([key.length, key.length]);
    return compute.mock.calls.length;
  };
  expect([callsFor('__proto__'), callsFor('x'.repeat(200))]).toEqual([1, 2]);
  for (let index = 0; index < 3000; index++) lengthOf(`k${index}`);
  expect(callsFor('late')).toBe(2);
  for (let index = 0; index < 33_000; index++) lengthOf('late');
  expect(callsFor('late')).toBe(0);
});
