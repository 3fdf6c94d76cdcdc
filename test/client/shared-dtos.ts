// A DTO file as an app shares it between its server and its pages.
import { Exclude, Expose, Type } from 'class-transformer';
import { IsArray, IsDate, IsInt, IsOptional, IsString, Min } from 'class-validator';
import { From, RequestStream, Returns, Route, Upload, type UploadedFile } from 'express-dto-binder/client';

export class Note {
  @Expose({ name: 'note_id' }) @IsString() id!: string;
  @IsOptional() @IsArray() @IsString({ each: true }) tags?: string[];
  @IsOptional() @Type(() => Date) @IsDate() due?: Date;
  @IsOptional() @Type(() => Uint8Array) digest?: Uint8Array;
  @IsOptional() @IsInt() @Min(1) stars?: number;
  @Exclude() @IsOptional() @IsString() secret?: string;
}

@Route('/notes/{id}')
@Returns(Note)
export class EchoNote extends Note {
  declare readonly $returns?: Note;
  @From('cookie') @IsOptional() @IsString() theme?: string;
}

@Route('/attachments', 'POST')
export class Attach {
  @IsString() caption!: string;
  @Upload() file!: UploadedFile;
}

@Route('/raw', 'PUT')
@Returns(Uint8Array)
export class PutRaw {
  @RequestStream() content!: AsyncIterable<Uint8Array>;
}
