import { From } from 'express-dto-binder';

export class Report {
  @From('header', 'X-Tenant') tenant!: string;
}
