import createDebug from 'debug';

/** Writes to stderr under `DEBUG=express-dto-binder`. Ask `debug.enabled` before making a message. It never gets a value. */
export const debug: createDebug.Debugger = createDebug('express-dto-binder');
