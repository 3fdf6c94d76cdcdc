import express, { type Express } from 'express';
import { binding, errorHandler, openApiDocs } from 'express-dto-binder';
import { login, requireLogin } from './login.js';
import { TaskController } from './task-controller.js';
import { taskRoutes } from './task-routes.js';
import { Problem } from './task.js';

export function createApp(): Express {
  const app = express();
  app.use(
    binding({
      validationStatus: 422,
      errorBody: {
        type: Problem,
        from: (error) => ({ problems: (error.errors[0] ? error.errors : [error]).map(({ message }) => message) }),
      },
    }),
  );
  app.post('/login', login);
  app.use('/tasks', requireLogin, taskRoutes(new TaskController()));
  app.use(
    openApiDocs(app, {
      title: 'Tasks',
      version: '1',
      securitySchemes: { bearer: { type: 'http', scheme: 'bearer' } },
      security: [{ bearer: [] }],
    }),
  );
  app.use(errorHandler());
  return app;
}
