import createDebug from 'debug';

/** Writes to stderr under `DEBUG=express-dto-binder`. Ask `debug.enabled` before making a message. It never gets a value. */
export const debug: createDebug.Debugger = createDebug('express-dto-binder');

const told = new WeakMap<object, Set<string>>();

/**
 * The library's one way to warn. Node prints it, and an app can listen with `process.on('warning')`.
 *
 * @param subject - What it is about, such as a class or a middleware. Each message is given once for it.
 */
export function warn(subject: object, message: string): void {
  const messages = told.get(subject) ?? new Set<string>();
  if (messages.has(message)) return;
  told.set(subject, messages.add(message));
  process.emitWarning(message);
}
