import { Route } from 'express-dto-binder';

@Route('/ping')
export class Ping {}
