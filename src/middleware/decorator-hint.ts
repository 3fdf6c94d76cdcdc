/** The functions through which tsc, esbuild, swc and Babel apply a standard decorator. */
const STANDARD_DECORATOR = /\b(?:__esDecorate|__decorateElement|_?applyDecs?\w*)\b/;

/** How class-validator's and class-transformer's decorators fail when they get no prototype. */
const NO_PROTOTYPE = /reading 'constructor'|Reflect\.getMetadata/;

/**
 * Without `experimentalDecorators`, those two libraries throw while a DTO's class is being defined, before any code of
 * this one runs. This only watches the crash and names its cause: the process ends as it would have.
 */
export function explainDecoratorCrash(error: unknown): void {
  const stack = String((error as Error | undefined)?.stack);
  if (!STANDARD_DECORATOR.test(stack) || !NO_PROTOTYPE.test(stack)) return;
  console.error(
    'express-dto-binder: a decorator was compiled as a standard decorator. ' +
      'Set "experimentalDecorators": true in tsconfig.json, and see that its "include" covers the file.',
  );
}

process.on('uncaughtExceptionMonitor', explainDecoratorCrash);
