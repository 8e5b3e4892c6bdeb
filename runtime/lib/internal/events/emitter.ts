// `EventEmitter` without the functions of `node:events`.

import { host, requireNumber } from "../arguments.ts";
import { callable } from "../callable.ts";
import { coded } from "../errors.ts";
import { requireBoolean, requireFunction } from "../validate.ts";

export type EventName = string | symbol;
export type Listener = ((...args: any[]) => any) & { listener?: Listener };
/** A list only ever grows at its end, and is otherwise replaced, so that `emit` need not copy it. */
type Listeners = Listener | (Listener[] & { warned?: boolean });
export interface EmitterOptions {
  captureRejections?: boolean;
}

export const errorMonitor: unique symbol = Symbol("events.errorMonitor");
export const captureRejectionSymbol: unique symbol = Symbol.for("nodejs.rejection");
/** Set where `_events` came with its usual keys, which then stay, so that it keeps its shape. */
const keepsKeys: unique symbol = Symbol("shapeMode");
const captures: unique symbol = Symbol("kCapture");

export const defaults = { maxListeners: 10, captureRejections: false };

export function requireLimit(value: unknown, name: string): number {
  const limit = requireNumber(value, name);
  return limit >= 0 ? limit : host.refuseRange(name, ">= 0", limit);
}

class Emitter {
  declare _events: Record<EventName, Listeners | undefined>;
  declare _eventsCount: number;
  declare _maxListeners: number | undefined;
  declare [keepsKeys]: boolean;
  declare [captures]: boolean;

  constructor(_options?: EmitterOptions) {}

  setMaxListeners(limit: number): this {
    this._maxListeners = requireLimit(limit, "setMaxListeners");
    return this;
  }

  getMaxListeners(): number {
    return this._maxListeners ?? defaults.maxListeners;
  }

  emit(type: EventName, ...args: any[]): boolean {
    const events = this._events;
    if (type === "error") announceError(this, args);
    const found = events === undefined ? undefined : events[type];
    if (found === undefined) return false;
    if (typeof found === "function") {
      const result = invoke(found, this, args);
      if (result !== undefined && this[captures]) captureRejection(this, result, type, args);
      return true;
    }
    for (let index = 0, count = found.length; index < count; index++) {
      const result = invoke(found[index], this, args);
      if (result !== undefined && this[captures]) captureRejection(this, result, type, args);
    }
    return true;
  }

  addListener(type: EventName, listener: Listener): this {
    add(this, type, listener, false);
    return this;
  }

  on(type: EventName, listener: Listener): this {
    add(this, type, listener, false);
    return this;
  }

  prependListener(type: EventName, listener: Listener): this {
    add(this, type, listener, true);
    return this;
  }

  once(type: EventName, listener: Listener): this {
    this.on(type, wrapOnce(this, type, listener));
    return this;
  }

  prependOnceListener(type: EventName, listener: Listener): this {
    this.prependListener(type, wrapOnce(this, type, listener));
    return this;
  }

  removeListener(type: EventName, listener: Listener): this {
    requireFunction(listener, "listener");
    const events = this._events;
    const found = events === undefined ? undefined : events[type];
    if (found === undefined) return this;
    if (typeof found === "function") {
      if (found !== listener && found.listener !== listener) return this;
      forget(this, type);
    } else {
      let index = found.length - 1;
      while (index >= 0 && found[index] !== listener && found[index].listener !== listener) index--;
      if (index < 0) return this;
      if (found.length === 1) forget(this, type);
      else events[type] = found.length === 2 ? found[1 - index] : inheritWarning(found.toSpliced(index, 1), found);
    }
    if (events.removeListener !== undefined) this.emit("removeListener", type, listener.listener ?? listener);
    return this;
  }

  off(type: EventName, listener: Listener): this {
    return this.removeListener(type, listener);
  }

  removeAllListeners(type?: EventName): this {
    const events = this._events;
    if (events === undefined) return this;
    const isWatched = events.removeListener !== undefined;
    if (arguments.length === 0) {
      if (isWatched) {
        for (const name of Reflect.ownKeys(events)) if (name !== "removeListener") this.removeAllListeners(name);
        this.removeAllListeners("removeListener");
      }
      this._events = Object.create(null);
      this._eventsCount = 0;
    } else if (isWatched) {
      for (const listener of listOf(this, type!).reverse()) this.removeListener(type!, listener);
    } else if (events[type!] !== undefined) {
      forget(this, type!);
    }
    return this;
  }

  listeners(type: EventName): Listener[] {
    return listOf(this, type).map((listener) => listener.listener ?? listener);
  }

  rawListeners(type: EventName): Listener[] {
    return listOf(this, type);
  }

  listenerCount(type: EventName, listener?: Listener): number {
    const events = this._events;
    const found = events === undefined ? undefined : events[type];
    if (found === undefined) return 0;
    if (listener == null) return typeof found === "function" ? 1 : found.length;
    return listOf(this, type).filter((other) => other === listener || other.listener === listener).length;
  }

  eventNames(): EventName[] {
    const events = this._events;
    return this._eventsCount > 0 ? Reflect.ownKeys(events).filter((name) => events[name] !== undefined) : [];
  }
}

/** `apply` copies its arguments, which most events can do without. */
function invoke(listener: Listener, emitter: Emitter, args: unknown[]): unknown {
  if (args.length === 1) return listener.call(emitter, args[0]);
  if (args.length === 0) return listener.call(emitter);
  return args.length === 2 ? listener.call(emitter, args[0], args[1]) : listener.apply(emitter, args);
}

function listOf(emitter: Emitter, type: EventName): Listener[] {
  const found = emitter._events?.[type];
  return found === undefined ? [] : typeof found === "function" ? [found] : found.slice();
}

function forget(emitter: Emitter, type: EventName): void {
  emitter._eventsCount--;
  if (emitter[keepsKeys]) emitter._events[type] = undefined;
  else if (emitter._eventsCount === 0) emitter._events = Object.create(null);
  else delete emitter._events[type];
}

function inheritWarning(list: Listener[] & { warned?: boolean }, old: Listener[] & { warned?: boolean }): Listener[] {
  if (old.warned) list.warned = true;
  return list;
}

function add(emitter: Emitter, type: EventName, listener: Listener, isFirst: boolean): void {
  requireFunction(listener, "listener");
  if (emitter._events === undefined) {
    emitter._events = Object.create(null);
    emitter._eventsCount = 0;
  } else if (emitter._events.newListener !== undefined) {
    emitter.emit("newListener", type, listener.listener ?? listener);
  }
  const events = emitter._events;
  const found = events[type];
  if (found === undefined) {
    events[type] = listener;
    emitter._eventsCount++;
    return;
  }
  let list: Listener[] & { warned?: boolean };
  if (typeof found === "function") list = isFirst ? [listener, found] : [found, listener];
  else if (isFirst) list = inheritWarning([listener, ...found], found);
  // An `emit` under way has already read the length, so it does not see this one.
  else (list = found).push(listener);
  events[type] = list;
  const limit = emitter._maxListeners ?? defaults.maxListeners;
  if (limit > 0 && list.length > limit && !list.warned) {
    list.warned = true;
    warnOfLeak(emitter, type, list.length, limit);
  }
}

function warnOfLeak(emitter: Emitter, type: EventName, count: number, limit: number): void {
  const warning = new Error(
    `Possible EventEmitter memory leak detected. ${count} ${String(type)} listeners added to ` +
      `[${emitter.constructor?.name ?? "Object"}]. MaxListeners is ${limit}. ` +
      "Use emitter.setMaxListeners() to increase limit",
  );
  process.emitWarning(Object.assign(warning, { name: "MaxListenersExceededWarning", emitter, type, count }));
}

function wrapOnce(emitter: Emitter, type: EventName, listener: Listener): Listener {
  requireFunction(listener, "listener");
  let hasFired = false;
  function onceWrapper(...args: unknown[]): unknown {
    if (hasFired) return undefined;
    hasFired = true;
    emitter.removeListener(type, onceWrapper);
    return invoke(listener, emitter, args);
  }
  onceWrapper.listener = listener;
  return onceWrapper;
}

/** Tells the monitors of an error, and throws it if nothing else listens. */
function announceError(emitter: Emitter, args: unknown[]): void {
  if (emitter._events?.[errorMonitor] !== undefined) emitter.emit(errorMonitor, ...args);
  if (emitter._events?.error !== undefined) return;
  const context = args[0];
  if (context instanceof Error) throw context;
  const error = coded(Error, "ERR_UNHANDLED_ERROR", `Unhandled error. (${host.showValue(context)})`);
  throw Object.assign(error, { context });
}

function captureRejection(emitter: Emitter, result: any, type: EventName, args: unknown[]): void {
  function report(error: unknown): void {
    const handler = (emitter as any)[captureRejectionSymbol];
    if (typeof handler === "function") return handler.call(emitter, error, type, ...args);
    // A listener for errors that rejects in its turn would start this again without end.
    const before = emitter[captures];
    emitter[captures] = false;
    try {
      emitter.emit("error", error);
    } finally {
      emitter[captures] = before;
    }
  }
  try {
    const then = result?.then;
    if (typeof then === "function") then.call(result, undefined, (error: unknown) => process.nextTick(report, error));
  } catch (error) {
    emitter.emit("error", error);
  }
}

/** The constructor's work, for a subclass that has just given `_events` its usual keys. */
export function initializeWithKeys(emitter: Emitter, options: EmitterOptions | undefined | null): void {
  emitter._maxListeners ||= undefined;
  emitter[keepsKeys] = true;
  if (options?.captureRejections) {
    emitter[captures] = requireBoolean(options.captureRejections, "options.captureRejections");
  } else if (defaults.captureRejections) {
    emitter[captures] = true;
  }
}

export type EventEmitter = Emitter;
export const EventEmitter = callable(Emitter, function EventEmitter(this: Emitter, options?: EmitterOptions): void {
  const isFresh = this._events === undefined || this._events === Object.getPrototypeOf(this)._events;
  if (isFresh) {
    this._events = Object.create(null);
    this._eventsCount = 0;
  }
  this._maxListeners ||= undefined;
  this[keepsKeys] = !isFresh;
  this[captures] = options?.captureRejections
    ? requireBoolean(options.captureRejections, "options.captureRejections")
    : defaults.captureRejections;
});

// Objects that mix the methods in never run the constructor.
Object.assign(Emitter.prototype, {
  _events: undefined,
  _eventsCount: 0,
  _maxListeners: undefined,
  on: Emitter.prototype.addListener,
  off: Emitter.prototype.removeListener,
});
