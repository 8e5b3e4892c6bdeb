import { requireObject } from "../internal/arguments.ts";
import { currentContext, enterContext, runInContext, type Context } from "../internal/async/context.ts";
import { AsyncResource, executionAsyncId, executionAsyncResource, triggerAsyncId } from "../internal/async/resource.ts";
import { unsupported } from "../internal/errors.ts";

function without(context: Context, storage: object): Context {
  if (context === undefined) return undefined;
  if (context.storage === storage) return context.rest;
  const rest = without(context.rest, storage);
  return rest === context.rest ? context : { storage: context.storage, store: context.store, rest };
}

export class AsyncLocalStorage<T> {
  #defaultValue: T | undefined;
  #name: string;

  constructor(options: { defaultValue?: T; name?: string } = {}) {
    this.#defaultValue = requireObject(options, "options").defaultValue;
    this.#name = `${options.name ?? ""}`;
  }

  static bind<F extends Function>(action: F): F {
    return AsyncResource.bind(action);
  }

  static snapshot(): (action: Function, ...args: unknown[]) => unknown {
    return AsyncLocalStorage.bind((action: Function, ...args: unknown[]) => action(...args));
  }

  get name(): string {
    return this.#name;
  }

  getStore(): T | undefined {
    let context = currentContext();
    while (context !== undefined && context.storage !== this) context = context.rest;
    return context === undefined ? this.#defaultValue : (context.store as T);
  }

  enterWith(store: T | undefined): void {
    enterContext({ storage: this, store, rest: without(currentContext(), this) });
  }

  run<R>(store: T | undefined, action: (...args: any[]) => R, ...args: unknown[]): R {
    return runInContext({ storage: this, store, rest: without(currentContext(), this) }, action, null, args);
  }

  exit<R>(action: (...args: any[]) => R, ...args: unknown[]): R {
    return this.run(undefined, action, ...args);
  }

  disable(): void {
    enterContext(without(currentContext(), this));
  }
}

/** The runtime does not report its work to hooks, so one can be made but not enabled. */
export function createHook(_callbacks: object): object {
  return {
    enable(): never {
      throw unsupported("async_hooks.createHook().enable");
    },
    disable(): object {
      return this;
    },
  };
}

export { AsyncResource, executionAsyncId, executionAsyncResource, triggerAsyncId };
export default {
  AsyncLocalStorage,
  createHook,
  executionAsyncId,
  triggerAsyncId,
  executionAsyncResource,
  AsyncResource,
};
