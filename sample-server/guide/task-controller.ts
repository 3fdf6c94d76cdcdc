import { HttpError } from 'express-dto-binder';
import type { Attach, EditTask, FindTasks, NewTask, Page, Task, TaskId } from './task.js';

export class TaskController {
  private readonly tasks = new Map<number, Task>();
  private lastId = 0;

  create = (dto: NewTask): Task => this.save({ id: ++this.lastId, ...dto });

  find = ({ owner, done, page, size }: FindTasks): Page<Task> => {
    const all = [...this.tasks.values()].filter((task) => task.owner === owner && task.done === (done ?? task.done));
    return { total: all.length, items: all.slice((page - 1) * size, page * size) };
  };

  get = ({ id, owner }: TaskId): Task => {
    const task = this.tasks.get(id);
    if (task?.owner !== owner) throw new HttpError(404, 'NotFound', 'There is no such task');
    return task;
  };

  edit = (dto: EditTask): Task => this.save({ ...this.get(dto), ...dto });

  attach = (dto: Attach): Task => this.save({ ...this.get(dto), attachment: dto.file.name });

  remove = (dto: TaskId): void => void this.tasks.delete(this.get(dto).id);

  private save(task: Task): Task {
    this.tasks.set(task.id, task);
    return task;
  }
}
