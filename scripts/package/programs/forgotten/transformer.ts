import { Type } from 'class-transformer';
import { bind } from 'express-dto-binder';

class Period {
  @Type(() => Date) from!: Date;
}

bind(Period);
