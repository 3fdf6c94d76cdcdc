import { setImmediate as nextTurn } from 'node:timers/promises';

/** Gathers the library's warnings in each test of a file. The result gives them, once start-up has ended. */
export function watchWarnings(): () => Promise<string[]> {
  let spy: jest.SpyInstance;
  beforeEach(async () => {
    spy = jest.spyOn(process, 'emitWarning').mockImplementation(() => undefined);
    await nextTurn();
    spy.mockClear();
  });
  afterEach(async () => {
    await nextTurn();
    spy.mockRestore();
  });
  return async () => {
    await nextTurn();
    return spy.mock.calls.map(([message]) => message);
  };
}
