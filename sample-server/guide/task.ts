import { Exclude, Type } from 'class-transformer';
import { IsArray, IsBoolean, IsInt, IsOptional, IsString, Length, Max, Min } from 'class-validator';
import {
  FromRequest,
  IntersectionType,
  OmitType,
  PartialType,
  PickType,
  Returns,
  Upload,
  type UploadedFile,
} from 'express-dto-binder';

export class Task {
  @IsInt() id!: number;
  @IsString() @Length(1, 100) title!: string;
  @IsBoolean() done = false;
  @IsOptional() @IsString() attachment?: string;
  @Exclude() owner!: string;
}

export class TaskPage {
  @IsInt() total!: number;
  @IsArray() @Type(() => Task) items!: Task[];
}

class SignedIn {
  @FromRequest((req) => req.user) @IsString() owner!: string;
}

@Returns(Task, { status: 201 })
export class NewTask extends IntersectionType(PickType(Task, ['title', 'done']), SignedIn) {}

@Returns(TaskPage)
export class FindTasks extends SignedIn {
  @IsOptional() @IsBoolean() done?: boolean;
  @IsInt() @Min(1) page = 1;
  @IsInt() @Min(1) @Max(100) size = 20;
}

@Returns(Task)
export class GetTask extends SignedIn {
  @IsInt() id!: number;
}

export class RemoveTask extends SignedIn {
  @IsInt() id!: number;
}

export class EditTask extends IntersectionType(GetTask, PartialType(OmitType(NewTask, ['owner']))) {}

export class Attach extends GetTask {
  @Upload({ maxSize: '1mb' }) file!: UploadedFile;
}
