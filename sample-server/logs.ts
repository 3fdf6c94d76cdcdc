import { Type } from 'class-transformer';
import { IsArray, IsInt, IsString } from 'class-validator';
import { Router } from 'express';
import { handle } from 'express-dto-binder';

class Channel {
  @IsString() name!: string;
  @IsString() value!: string;
}

class Device {
  @IsInt() id!: number;
  @IsString() type!: string;
  @IsArray() @Type(() => Channel) channels!: Channel[];
}

class Logger {
  @IsInt() id!: number;
  @IsArray() @Type(() => Device) devices!: Device[];
}

class Logs {
  @IsArray() @Type(() => Logger) loggers!: Logger[];
}

/** A JSV query, bound to nested classes and sent back. */
export const logs = Router().get(
  '/logs',
  handle(Logs, (dto) => dto),
);
