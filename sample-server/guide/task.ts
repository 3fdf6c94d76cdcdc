import { Exclude } from 'class-transformer';
import { IsArray, IsBoolean, IsInt, IsOptional, IsString, Length, Max, Min } from 'class-validator';
import { FromRequest, GenericType, IntersectionType, PartialType, PickType } from 'express-dto-binder/client';
import { Returns, Route, Throws, Upload, type Filled, type UploadedFile } from 'express-dto-binder/client';

export class Task {
  @IsInt() id!: number;
  @IsString() @Length(1, 100) title!: string;
  @IsBoolean() done: Filled<boolean> = false;
  @IsOptional() @IsString() attachment?: string;
  @Exclude() owner!: string;
}

export class Page<T> {
  @IsInt() total!: number;
  @IsArray() items!: T[];
}

export class Problem {
  @IsString({ each: true }) problems!: string[];
}

class TaskFields extends PickType(Task, ['title', 'done']) {}

class SignedIn {
  @FromRequest((req: { user?: string }) => req.user) @IsString() owner!: Filled<string>;
}

@Route('/tasks', 'POST')
@Returns(Task, { status: 201 })
export class NewTask extends IntersectionType(TaskFields, SignedIn) {}

@Route('/tasks', 'GET')
@Returns(GenericType(Page, { items: [Task] }))
export class FindTasks extends SignedIn {
  declare readonly $returns?: Page<Task>;
  @IsOptional() @IsBoolean() done?: boolean;
  @IsInt() @Min(1) page: Filled<number> = 1;
  @IsInt() @Min(1) @Max(100) size: Filled<number> = 20;
}

@Throws(404, 'There is no such task')
export class TaskId extends SignedIn {
  @IsInt() id!: number;
}

@Returns(Task)
export class GetTask extends TaskId {}

export class EditTask extends IntersectionType(GetTask, PartialType(TaskFields)) {}

export class Attach extends GetTask {
  @Upload({ maxSize: '1mb' }) file!: UploadedFile;
}
