// With FAST_PATHS=off, the library finds that it may not generate code. Node's --disallow-code-generation-from-strings
// would do the same, but Express 4, Ajv and protobufjs cannot run under it.
jest.doMock('../../src/runtime/generate', () => {
  const actual = jest.requireActual('../../src/runtime/generate');
  actual.Generator.prototype.build = () => {
    throw new EvalError('Code was generated although canGenerate is false');
  };
  return { ...actual, canGenerate: false };
});
