/** `EXPRESS=4 npm test` runs every test on Express 4. */
const express = process.env.EXPRESS === '4' ? { '^express$': 'express4' } : {};

/** `FAST_PATHS=off npm test` runs every test without generated code. */
const setupFiles = process.env.FAST_PATHS === 'off' ? ['<rootDir>/test/setup/no-fast-paths.ts'] : [];

/** These run compilers or bundlers, send thousands of requests, or write tens of megabytes. `npm run test:slow` runs them, and no others. */
const SLOW = [
  'scripts/checks',
  'services/types',
  'client/(bundle|types)',
  'express/no-code-generation',
  'formats/expansion',
  'fuzz/readers',
  'generator/output',
  'plugins/open-api/(tools|generated-client|truth)',
].map((name) => `<rootDir>/test/${name}.test.ts`);

/** These declare no class with decorator syntax, so type metadata makes no difference to them. */
const UNDECORATED = ['/(differential|rule-message|iso-time|time-zone).test.ts'];

function project(displayName, emitDecoratorMetadata, testMatch, ignored = []) {
  return {
    displayName,
    testMatch,
    testPathIgnorePatterns: ['/node_modules/', ...ignored],

    roots: ['<rootDir>/src', '<rootDir>/test', '<rootDir>/sample-server'],
    testEnvironment: '<rootDir>/test/setup/environment.cjs',
    setupFiles,
    setupFilesAfterEnv: ['<rootDir>/test/setup/stall-report.ts'],
    globals: { TYPE_METADATA: emitDecoratorMetadata },
    transform: { '\\.ts$': ['<rootDir>/test/setup/transformer.cjs', { emitDecoratorMetadata }] },
    moduleNameMapper: {
      '^express-dto-binder$': '<rootDir>/src/index.ts',
      '^express-dto-binder/(client|standalone)$': '<rootDir>/src/$1/index.ts',
      // The guide's app is written as ES modules are.
      '^(\\.\\.?/[\\w/-]+)\\.js$': ['$1.js', '$1.ts'],
      '^express-dto-binder/(msgpack|protobuf)$': '<rootDir>/src/formats/$1.ts',
      ...express,
    },
  };
}

/** @type {import('jest').Config} */
export default {
  // Jest's default leaves a core free, which on two cores means no workers at all.
  maxWorkers: 2,
  workerIdleMemoryLimit: '200MB',
  testTimeout: 30_000 * Math.max(1, Number(process.env.RUNS_FACTOR ?? 1)),
  collectCoverageFrom: ['src/**/*.ts'],
  coverageReporters: ['text-summary', 'html'],
  coverageThreshold: { global: { branches: 95 } },
  projects: process.env.SLOW
    ? [project('tsc', true, SLOW)]
    : [
        project('tsc', true, ['<rootDir>/(test|sample-server)/**/*.test.ts'], SLOW),
        // esbuild, tsx and swc may emit no design:type, and a DTO must bind the same.
        {
          ...project('no type metadata', false, ['<rootDir>/test/(binding|model)/**/*.test.ts'], UNDECORATED),
          // Each project would instrument the source anew, which takes longer than its tests.
          coveragePathIgnorePatterns: ['<rootDir>/src/'],
        },
      ],
};
