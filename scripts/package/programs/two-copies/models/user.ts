import { Exclude } from 'class-transformer';
import { IsString } from 'class-validator';

export class User {
  @IsString() name!: string;
  @Exclude() @IsString() role = 'guest';
}
