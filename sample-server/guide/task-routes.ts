import { Router } from 'express';
import { handle } from 'express-dto-binder';
import type { TaskController } from './task-controller.js';
import { Attach, EditTask, FindTasks, GetTask, NewTask, TaskId } from './task.js';

export function taskRoutes(controller: TaskController): Router {
  const router = Router();
  router.post('/', handle(NewTask, controller.create, { docs: { summary: 'Add a task' } }));
  router.get('/', handle(FindTasks, controller.find));
  router.get('/:id', handle(GetTask, controller.get));
  router.patch('/:id', handle(EditTask, controller.edit));
  router.put('/:id/attachment', handle(Attach, controller.attach));
  router.delete('/:id', handle(TaskId, controller.remove));
  return router;
}
