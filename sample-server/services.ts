import { IsBoolean, IsInt, IsOptional, IsString, Length } from 'class-validator';
import { HttpError, openApi, Returns, Route, services, serviceStack, soap, type Services } from 'express-dto-binder';

export class Todo {
  @IsInt() id!: number;
  @IsString() title!: string;
  @IsBoolean() done!: boolean;
}

@Route('/todos', 'GET')
@Returns([Todo])
export class FindTodos {
  declare readonly $returns?: Todo[];
  @IsOptional() @IsBoolean() done?: boolean;
}

@Route('/todos/{id}', 'GET')
@Returns(Todo)
export class GetTodo {
  declare readonly $returns?: Todo;
  @IsInt() id!: number;
}

@Route('/todos', 'POST')
@Returns(Todo)
export class CreateTodo {
  declare readonly $returns?: Todo;
  @IsString() @Length(1, 100) title!: string;
}

@Route('/todos/{id}', 'PATCH')
@Returns(Todo)
export class UpdateTodo {
  declare readonly $returns?: Todo;
  @IsInt() id!: number;
  @IsOptional() @IsString() @Length(1, 100) title?: string;
  @IsOptional() @IsBoolean() done?: boolean;
}

@Route('/todos/{id}', 'DELETE')
export class DeleteTodo {
  @IsInt() id!: number;
}

/** The list is kept in memory. */
const MAX_TODOS = 1000;

/** A to-do list as operations: at `/todos/1`, at `/api/GetTodo?id=1`, as SOAP, and described at `/docs`. */
export function createServices(): Services {
  const todos = new Map<number, Todo>([[1, { id: 1, title: 'Try the sample server', done: true }]]);
  let lastId = 1;

  function find(id: number): Todo {
    const todo = todos.get(id);
    if (!todo) throw new HttpError(404, 'NotFound', 'There is no such to-do');
    return todo;
  }

  function create({ title }: CreateTodo): Todo {
    if (todos.size >= MAX_TODOS) throw new HttpError(409, 'ListFull', 'Delete a to-do first');
    const todo = { id: ++lastId, title, done: false };
    todos.set(todo.id, todo);
    return todo;
  }

  function update({ id, title, done }: UpdateTodo): Todo {
    const old = find(id);
    const todo = { id, title: title ?? old.title, done: done ?? old.done };
    todos.set(id, todo);
    return todo;
  }

  return services({
    plugins: [
      serviceStack(),
      soap({ name: 'Todos', namespace: 'urn:example:todos' }),
      openApi({ title: 'To-do list', version: '1' }),
    ],
  })
    .add(FindTodos, ({ done }) => [...todos.values()].filter((todo) => todo.done === (done ?? todo.done)))
    .add(GetTodo, ({ id }) => find(id))
    .add(CreateTodo, create)
    .add(UpdateTodo, update)
    .add(DeleteTodo, ({ id }) => void todos.delete(find(id).id), { docs: { status: 204 } });
}
