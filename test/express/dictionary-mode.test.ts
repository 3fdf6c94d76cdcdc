import express from 'express';
import supertest from 'supertest';
import { binding } from 'express-dto-binder';

const propertiesOf = (req, res) => [
  Object.getOwnPropertyDescriptor(req, 'res'),
  Object.getOwnPropertyDescriptor(res, 'locals'),
];

test.each([
  ['as Express made them', () => undefined],
  ['behind a getter', (_req, res) => Object.defineProperty(res, 'locals', { get: () => 7 })],
  ['that cannot be deleted', (req) => Object.defineProperty(req, 'res', { configurable: false })],
  ['that are missing', (_req, res) => delete res.locals],
])('binding() leaves req.res and res.locals the same: %s', async (_, prepare) => {
  let before, after;
  const app = express().use(
    (req, res, next) => {
      prepare(req, res);
      before = propertiesOf(req, res);
      next();
    },
    binding(),
    (req, res) => {
      after = propertiesOf(req, res);
      res.end();
    },
  );
  await supertest(app).get('/').expect(200);
  for (const index of [0, 1]) {
    expect(Object.keys(after[index] ?? {})).toEqual(Object.keys(before[index] ?? {}));
    for (const key of Object.keys(before[index] ?? {})) expect(after[index][key]).toBe(before[index][key]);
  }
});
