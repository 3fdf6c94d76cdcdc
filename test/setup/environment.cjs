// Jest's Node environment, without its largest costs. Each test file still gets its own globals and modules.
const { AsyncLocalStorage } = require('node:async_hooks');
const vm = require('node:vm');
const { TestEnvironment } = require('jest-environment-node');

const { compileFunction, createContext } = vm;

/** @type {Map<string, { code: string, script: vm.Script }>} */
const scripts = new Map();

/**
 * Jest compiles some 700 modules anew for each test file. A `Script` belongs to no context, so one for each module serves
 * them all, and keeps its bytecode.
 */
function compileOnce(source, parameters, { filename, parsingContext }) {
  const code = `(function (${parameters.join(', ')}) {\n${source.replace(/^#!/, '//')}\n})`;
  if (scripts.get(filename)?.code !== code) {
    scripts.set(filename, { code, script: new vm.Script(code, { filename, lineOffset: -1 }) });
  }
  return scripts.get(filename).script.runInContext(parsingContext);
}

vm.compileFunction = (source, parameters, options) =>
  (options?.parsingContext ? compileOnce : compileFunction)(source, parameters, options);

/**
 * jest-circus makes an AsyncLocalStorage for each test file, and never disables it. Before version 24, Node then keeps it
 * for good, and copies its store to every new promise, so each file would run slower than the one before.
 */
const storages = new Set();
const { run } = AsyncLocalStorage.prototype;
AsyncLocalStorage.prototype.run = function (...args) {
  storages.add(this);
  return run.apply(this, args);
};

module.exports = class extends TestEnvironment {
  constructor(config, context) {
    // In Jest's own context, each use of a global such as `Object` goes through an interceptor and a Proxy.
    vm.createContext = () => createContext(vm.constants.DONT_CONTEXTIFY);
    try {
      super(config, context);
    } finally {
      vm.createContext = createContext;
    }
    // Each `expect` captures a stack, also when it passes. Jest's limit is 100.
    this.global.Error.stackTraceLimit = 20;
  }

  async teardown() {
    for (const storage of storages) storage.disable();
    storages.clear();
    await super.teardown();
  }
};
