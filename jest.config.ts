/** @jest-config-loader-options {"transpileOnly": true} */
import type { Config } from 'jest';

/** `EXPRESS=4 npm test` runs every test on Express 4. */
const express: Record<string, string> = process.env.EXPRESS === '4' ? { '^express$': 'express4' } : {};

function project(displayName: string, emitDecoratorMetadata: boolean, testMatch: string[]): Config {
  const tsconfig = {
    target: 'ES2022',
    module: 'commonjs',
    isolatedModules: true,
    esModuleInterop: true,
    experimentalDecorators: true,
    emitDecoratorMetadata,
  };
  return {
    displayName,
    testMatch,
    roots: ['<rootDir>/src', '<rootDir>/test', '<rootDir>/sample-server'],
    setupFilesAfterEnv: ['<rootDir>/test/stall-report.ts'],
    globals: { TYPE_METADATA: emitDecoratorMetadata },
    transform: { '\\.ts$': ['ts-jest', { tsconfig }] },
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

const config: Config = {
  testTimeout: 30_000,
  collectCoverageFrom: ['src/**/*.ts'],
  coverageReporters: ['text-summary', 'html'],
  coverageThreshold: { global: { branches: 95 } },
  projects: [
    project('tsc', true, ['<rootDir>/(test|sample-server)/**/*.test.ts']),
    // esbuild, tsx and swc may emit no design:type, and a DTO must bind the same.
    project('no type metadata', false, ['<rootDir>/test/(binding|model)/**/*.test.ts']),
  ],
};

export default config;
