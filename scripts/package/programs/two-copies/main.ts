// Once models/ has a class-transformer of its own, its @Exclude goes unseen, and a request could set `role`.
import { handle } from 'express-dto-binder';
import { User } from './models/user';

handle(User, (user) => user);
