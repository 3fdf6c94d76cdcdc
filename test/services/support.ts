import { IsOptional, IsString } from 'class-validator';
import express, { type Express } from 'express';
import supertest from 'supertest';
import { Route, services, type Services, type ServicesOptions } from 'express-dto-binder';

/** A new DTO class with optional strings `a`, `b`, `id` and `rest`. A route is a path, or verbs and a path. */
export function dto(name: string, ...routes: string[]) {
  class Dto {
    @IsOptional() @IsString() a?: string;
    @IsOptional() @IsString() b?: string;
    @IsOptional() @IsString() id?: string;
    @IsOptional() @IsString() rest?: string;
  }
  for (const route of routes.toReversed()) Route(route.slice(route.indexOf('/')), route.split('/')[0])(Dto);
  return Object.defineProperty(Dto, 'name', { value: name });
}

/** Answers with the DTO's class and values. */
export const echo = (request: object) => ({ op: request.constructor.name, ...request });

export const deny = (_req, res) => void res.status(401).end();

/** Mounts a router in an app that answers 404 with the verb and URL that fell through. */
export function mount(api: Services, prepare: (app: Express) => unknown = () => undefined, path = '/') {
  const app = express();
  prepare(app);
  app.use(path, api).use((req, res) => void res.status(404).json({ missed: `${req.method} ${req.url}` }));
  return supertest(app);
}

/** A router that echoes each of these DTOs. */
export const echoing = (types: (new () => object)[], options?: ServicesOptions) =>
  types.reduce((api, type) => api.add(type, echo), services(options));
