// Jest's Node environment, without its largest costs. Each test file still gets its own globals, and its own
// copy of every module but those in SHARED.
const v8 = require('node:v8');
const vm = require('node:vm');
const { TestEnvironment } = require('jest-environment-node');

// A finished test file leaves all its modules as garbage, and by default V8 lets the heap grow fourfold between collections.
v8.setFlagsFromString('--heap-growing-percent=80');

// Each file's code is new to the optimiser and soon garbage, so it should compile only what is really hot.
if (parseInt(process.versions.node) === 20) v8.setFlagsFromString('--interrupt-budget=1000000');
v8.setFlagsFromString('--no-flush-bytecode');

const { compileFunction, createContext } = vm;

/** Packages that are slow to load, and that no test changes or mocks. Node loads them, once for each worker. */
const SHARED = /[\\/]node_modules[\\/](typescript|validator|libphonenumber-js|mime-types|mime-db|formidable)[\\/]/;

/** @type {Map<string, { code: string, script: vm.Script }>} */
const scripts = new Map();

/** The current test file's `require.cache`. The library walks it for each class, and Jest's own is a slow Proxy. */
let loaded = {};

/**
 * jest-circus makes an AsyncLocalStorage for each test file, and never disables it. Node 20 then updates all of them for
 * every promise, and a socket that outlives a file holds all that file's modules through the store. This stands in for
 * it. It is right as long as tests run one at a time, so do not use `test.concurrent`.
 */
class SequentialStorage {
  #store;

  getStore() {
    return this.#store;
  }

  async run(store, callback) {
    const outer = this.#store;
    this.#store = store;
    try {
      return await callback();
    } finally {
      this.#store = outer;
    }
  }
}

const withSequentialStorage = (load) =>
  Object.assign((name) => (name === 'node:async_hooks' ? { AsyncLocalStorage: SequentialStorage } : load(name)), load);

/**
 * Jest compiles hundreds of modules anew for each test file. A `Script` belongs to no context, so one for each module serves
 * them all, and keeps its bytecode.
 */
function compileOnce(source, parameters, { filename, parsingContext }) {
  if (SHARED.test(filename)) return (module) => void (module.exports = require(filename));
  const code = `(function (${parameters.join(', ')}) {\n${source.replace(/^#!/, '//')}\n})`;
  if (scripts.get(filename)?.code !== code) {
    scripts.set(filename, { code, script: new vm.Script(code, { filename, lineOffset: -1 }) });
  }
  const body = scripts.get(filename).script.runInContext(parsingContext);
  return function (module, exports, load, ...rest) {
    loaded[filename] = module;
    load.cache = loaded;
    return body.call(
      this,
      module,
      exports,
      filename.includes('jest-circus') ? withSequentialStorage(load) : load,
      ...rest,
    );
  };
}

vm.compileFunction = (source, parameters, options) =>
  (options?.parsingContext ? compileOnce : compileFunction)(source, parameters, options);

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
    loaded = {};
    await super.teardown();
  }
};
