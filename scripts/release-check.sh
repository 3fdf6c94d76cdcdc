#!/usr/bin/env bash
# What a release must pass: all that a change must, then the long runs and the further versions of Node.
set -euo pipefail
cd "$(dirname "$0")/.."

.ci/run

npm run test:package -- --git
RUNS_FACTOR=5 MATRIX=full npm test
RUNS_FACTOR=5 npm run test:slow
EXPRESS=4 npm test
EXPRESS=4 npm run test:slow
NODE_LTS=24 npm run test:node-lts
NODE_LTS=26 npm run test:node-lts
npm run soak
