/** `EXPRESS=4 npm test` runs every test on Express 4. */
const express = process.env.EXPRESS === '4' ? { '^express$': 'express4' } : {};

/** `FAST_PATHS=off npm test` runs every test without generated code. */
const setupFiles = process.env.FAST_PATHS === 'off' ? ['<rootDir>/test/setup/no-fast-paths.ts'] : [];

/** These test the project's scripts and its types, by running compilers. `npm run test:tooling` runs them. */
const TOOLING = ['<rootDir>/test/scripts/', '<rootDir>/test/services/types.test.ts'];

function project(displayName, emitDecoratorMetadata, testMatch) {
  return {
    displayName,
    testMatch,
    testPathIgnorePatterns: ['/node_modules/', ...(process.env.TOOLING ? [] : TOOLING)],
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
  workerIdleMemoryLimit: '300MB',
  testTimeout: 30_000 * Math.max(1, Number(process.env.RUNS_FACTOR ?? 1)),
  collectCoverageFrom: ['src/**/*.ts'],
  coverageReporters: ['text-summary', 'html'],
  coverageThreshold: { global: { branches: 95 } },
  projects: [
    project('tsc', true, ['<rootDir>/(test|sample-server)/**/*.test.ts']),
    // esbuild, tsx and swc may emit no design:type, and a DTO must bind the same.
    project('no type metadata', false, ['<rootDir>/test/(binding|model)/**/*.test.ts']),
  ],
};
