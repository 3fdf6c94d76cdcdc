import express, { type Express } from 'express';
import { binding, errorHandler, openApiDocs } from 'express-dto-binder';
import { login, requireLogin } from './login.js';
import { TaskController } from './task-controller.js';
import { taskRoutes } from './task-routes.js';

export function createApp(): Express {
  const app = express();
  app.use(binding());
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
