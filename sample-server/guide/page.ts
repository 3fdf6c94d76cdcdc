import { createClient, HttpError } from 'express-dto-binder/client';
import { FindTasks, NewTask, Problem } from './task.js';

export async function addTask(baseUrl: string, token: string, title: string): Promise<string[]> {
  const client = createClient({ baseUrl, headers: { Authorization: `Bearer ${token}` }, errorBody: { type: Problem } });
  try {
    await client.post(NewTask, { title });
    const { items } = await client.get(FindTasks, { done: false });
    return items.map((task) => task.title);
  } catch (error) {
    if (error instanceof HttpError && error.body instanceof Problem) return error.body.problems;
    throw error;
  }
}
