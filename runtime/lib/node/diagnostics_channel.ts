// Channels for programs and packages. The library itself publishes on none.

import { host, requireObject } from "../internal/arguments.ts";
import { requireFunction } from "../internal/validate.ts";

type Name = string | symbol;
type Subscriber = (message: any, name: Name) => void;
type Action = (...args: any[]) => any;
interface Storage {
  run(store: unknown, action: () => unknown): unknown;
}

/** A channel that nothing listens to or holds is let go. */
const channels = new Map<Name, WeakRef<Channel>>();
const active = new Set<Channel>();

/** A subscriber's error is an uncaught exception, and does not reach the publisher. */
function throwLater(error: unknown): void {
  process.nextTick(() => {
    throw error;
  });
}

export class Channel {
  name: Name;
  #subscribers: readonly Subscriber[] = [];
  #stores = new Map<Storage, Action | undefined>();

  constructor(name: Name) {
    this.name = name;
    channels.set(name, new WeakRef(this));
  }

  get hasSubscribers(): boolean {
    return this.#subscribers.length > 0 || this.#stores.size > 0;
  }

  subscribe(subscriber: Subscriber): void {
    this.#subscribers = [...this.#subscribers, requireFunction(subscriber, "subscription")];
    active.add(this);
  }

  unsubscribe(subscriber: Subscriber): boolean {
    const index = this.#subscribers.indexOf(subscriber);
    if (index >= 0) this.#subscribers = this.#subscribers.toSpliced(index, 1);
    if (!this.hasSubscribers) active.delete(this);
    return index >= 0;
  }

  bindStore(storage: Storage, transform?: Action): void {
    this.#stores.set(storage, transform);
    active.add(this);
  }

  unbindStore(storage: Storage): boolean {
    const wasBound = this.#stores.delete(storage);
    if (!this.hasSubscribers) active.delete(this);
    return wasBound;
  }

  publish(message: unknown): void {
    for (const subscriber of this.#subscribers) {
      try {
        subscriber(message, this.name);
      } catch (error) {
        throwLater(error);
      }
    }
  }

  runStores(message: unknown, action: Action, self?: unknown, ...args: unknown[]): any {
    let run = (): unknown => {
      this.publish(message);
      return action.apply(self, args);
    };
    for (const [storage, transform] of this.#stores) {
      const inner = run;
      run = () => {
        let store = message;
        try {
          if (transform) store = transform(message);
        } catch (error) {
          throwLater(error);
          return inner();
        }
        return storage.run(store, inner);
      };
    }
    return run();
  }
}

export function channel(name: Name): Channel {
  if (typeof name !== "string" && typeof name !== "symbol")
    host.refuseType("channel", "one of type string or symbol", name);
  return channels.get(name)?.deref() ?? new Channel(name);
}

export function subscribe(name: Name, subscriber: Subscriber): void {
  channel(name).subscribe(subscriber);
}

export function unsubscribe(name: Name, subscriber: Subscriber): boolean {
  return channel(name).unsubscribe(subscriber);
}

export function hasSubscribers(name: Name): boolean {
  return channels.get(name)?.deref()?.hasSubscribers ?? false;
}

const STAGES = ["start", "end", "asyncStart", "asyncEnd", "error"] as const;
type Stages<T> = Record<(typeof STAGES)[number], T>;
type Trace = { result?: unknown; error?: unknown };

class TracingChannel {
  declare start: Channel;
  declare end: Channel;
  declare asyncStart: Channel;
  declare asyncEnd: Channel;
  declare error: Channel;

  constructor(given: string | Stages<Channel>) {
    if (typeof given !== "string") requireObject(given, "nameOrChannels");
    for (const stage of STAGES) {
      const value = typeof given === "string" ? channel(`tracing:${given}:${stage}`) : given[stage];
      if (!(value instanceof Channel)) host.refuseType(`nameOrChannels.${stage}`, "an instance of Channel", value);
      Object.defineProperty(this, stage, { value });
    }
  }

  get hasSubscribers(): boolean {
    return STAGES.some((stage) => this[stage].hasSubscribers);
  }

  subscribe(subscribers: Partial<Stages<Subscriber>>): void {
    for (const stage of STAGES) if (subscribers[stage]) this[stage].subscribe(subscribers[stage]);
  }

  unsubscribe(subscribers: Partial<Stages<Subscriber>>): boolean {
    return STAGES.map((stage) => !subscribers[stage] || this[stage].unsubscribe(subscribers[stage])).every(Boolean);
  }

  traceSync(action: Action, trace: Trace = {}, self?: unknown, ...args: unknown[]): unknown {
    if (!this.hasSubscribers) return action.apply(self, args);
    return this.#span(trace, () => (trace.result = action.apply(self, args)));
  }

  tracePromise(action: Action, trace: Trace = {}, self?: unknown, ...args: unknown[]): unknown {
    if (!this.hasSubscribers) return action.apply(self, args);
    const conclude = (): void => {
      this.asyncStart.publish(trace);
      this.asyncEnd.publish(trace);
    };
    const onResult = (result: unknown): unknown => {
      trace.result = result;
      conclude();
      return result;
    };
    const onError = (error: unknown): never => {
      this.#fail(trace, error);
      conclude();
      throw error;
    };
    return this.#span(trace, () => Promise.resolve(action.apply(self, args)).then(onResult, onError));
  }

  traceCallback(action: Action, position: number = -1, trace: Trace = {}, self?: unknown, ...args: any[]): unknown {
    if (!this.hasSubscribers) return action.apply(self, args);
    const callback = requireFunction(args.at(position), "callback");
    const conclude = (receiver: unknown, outcome: unknown[]): unknown => {
      if (outcome[0]) this.#fail(trace, outcome[0]);
      else trace.result = outcome[1];
      return this.asyncStart.runStores(trace, () => {
        try {
          return callback.apply(receiver, outcome);
        } finally {
          this.asyncEnd.publish(trace);
        }
      });
    };
    args.splice(position, 1, function (this: unknown, ...outcome: unknown[]): unknown {
      return conclude(this, outcome);
    });
    return this.#span(trace, () => action.apply(self, args));
  }

  #fail(trace: Trace, error: unknown): void {
    trace.error = error;
    this.error.publish(trace);
  }

  #span(trace: Trace, action: () => unknown): unknown {
    return this.start.runStores(trace, () => {
      try {
        return action();
      } catch (error) {
        this.#fail(trace, error);
        throw error;
      } finally {
        this.end.publish(trace);
      }
    });
  }
}

export function tracingChannel(given: string | Stages<Channel>): TracingChannel {
  return new TracingChannel(given);
}

export default { channel, hasSubscribers, subscribe, tracingChannel, unsubscribe, Channel };
