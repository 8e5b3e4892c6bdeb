import { requireInteger, requireString } from "../arguments.ts";
import { requireFunction } from "../validate.ts";
import { currentContext, runInContext, type Context } from "./context.ts";

export type ResourceOptions = number | { triggerAsyncId?: number; requireManualDestroy?: boolean };

const topLevel = {};
let running: AsyncResource | undefined;
let lastId = 1;

/** Only an `AsyncResource` has an id of its own. All other code runs under 1. */
export function executionAsyncId(): number {
  return running?.asyncId() ?? 1;
}

export function triggerAsyncId(): number {
  return running?.triggerAsyncId() ?? 0;
}

export function executionAsyncResource(): object {
  return running ?? topLevel;
}

export class AsyncResource {
  #context: Context = currentContext();
  #id: number = ++lastId;
  #triggerId: number;

  constructor(type: string, options: ResourceOptions = {}) {
    requireString(type, "type");
    const triggerId = typeof options === "number" ? options : (options.triggerAsyncId ?? executionAsyncId());
    this.#triggerId = requireInteger(triggerId, "triggerAsyncId", -1, Number.MAX_SAFE_INTEGER);
  }

  static bind<F extends Function>(action: F, type?: string, self?: unknown): F {
    return new AsyncResource(type || action?.name || "bound-anonymous-fn").bind(action, self);
  }

  runInAsyncScope<T>(action: (...args: any[]) => T, self?: unknown, ...args: unknown[]): T {
    const outer = enterResource(this);
    try {
      return runInContext(this.#context, action, self, args);
    } finally {
      enterResource(outer);
    }
  }

  bind<F extends Function>(action: F, self?: unknown): F {
    requireFunction(action, "fn");
    const run = (receiver: unknown, args: unknown[]): unknown => this.runInAsyncScope(action as any, receiver, ...args);
    function bound(this: unknown, ...args: unknown[]): unknown {
      return run(self === undefined ? this : self, args);
    }
    return Object.defineProperty(bound, "length", { value: action.length }) as unknown as F;
  }

  /** There are no hooks to tell. */
  emitDestroy(): this {
    return this;
  }

  asyncId(): number {
    return this.#id;
  }

  triggerAsyncId(): number {
    return this.#triggerId;
  }
}

/** Returns the one that was running. */
function enterResource(resource: AsyncResource | undefined): AsyncResource | undefined {
  const outer = running;
  running = resource;
  return outer;
}
