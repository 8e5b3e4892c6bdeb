// The context of `AsyncLocalStorage`. The runtime carries it through promises, ticks, timers and immediates. Code that
// calls back from input or output captures it when the work starts, and runs the callback in it.

import { binding } from "../bindings.ts";

/** The value of one storage, and then the others. `undefined` is the context with none. */
export type Context = { storage: object; store: unknown; rest: Context } | undefined;

interface ContextBinding {
  currentContext(): Context;
  /** It lasts until another is entered, or the event loop's current callback is over. */
  enterContext(context: Context): void;
}

export const { currentContext, enterContext } = (binding as (name: string) => unknown)(
  "contextBinding",
) as ContextBinding;

export function runInContext<T>(context: Context, action: (...args: any[]) => T, self: unknown, args: unknown[]): T {
  const outer = currentContext();
  enterContext(context);
  try {
    return action.apply(self, args);
  } finally {
    enterContext(outer);
  }
}

/** The callback, tied to the current context. Where there is none, it is the callback itself. */
export function carryContext<F extends (...args: any[]) => unknown>(callback: F): F {
  const context = currentContext();
  if (context === undefined) return callback;
  return function (this: unknown, ...args: unknown[]): unknown {
    return runInContext(context, callback, this, args);
  } as F;
}
