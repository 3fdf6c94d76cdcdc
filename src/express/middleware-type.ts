import type { IncomingMessage, ServerResponse } from 'node:http';
import type { NextFunction } from 'express';

/**
 * Express middleware. Unlike a `RequestHandler` it names no type for `req.params`, so the handlers beside it keep the one
 * that their path gives them. It is declared as a method so that the two types can be assigned to each other.
 */
export type Middleware = { run(req: IncomingMessage, res: ServerResponse, next: NextFunction): unknown }['run'];
