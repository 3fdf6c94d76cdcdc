import express, { type Express } from 'express';
import { binding, errorHandler } from 'express-dto-binder';
import { hello } from './hello';
import { logs } from './logs';
import { orders } from './orders';

/** Each topic is a router in a file of its own. */
export function createApp(): Express {
  return express().use(binding(), hello, orders, logs, errorHandler());
}
