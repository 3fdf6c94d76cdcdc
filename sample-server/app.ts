import express, { type Express } from 'express';
import { binding, errorHandler } from 'express-dto-binder';
import { contacts } from './contacts';
import { createApp as createGuideApp } from './guide/app';
import { hello } from './hello';
import { home } from './home';
import { ledger } from './ledger';
import { legacy } from './legacy';
import { logs } from './logs';
import { members } from './members';
import { orders } from './orders';
import { products } from './products';
import { relay } from './relay';
import { createServices } from './services';
import { signUp } from './sign-up';
import { slugs } from './slugs';
import { uploads } from './uploads';
import { webhook } from './webhook';

/** Each topic is a router in a file of its own. */
export function createApp(): Express {
  return express()
    .use(binding())
    .use(home, hello, orders, logs, products, uploads, webhook, contacts, legacy, slugs, relay, ledger, members, signUp)
    .use('/guide', createGuideApp())
    .use('/v2', createServices())
    .use(errorHandler());
}
