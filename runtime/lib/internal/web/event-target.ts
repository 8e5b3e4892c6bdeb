// https://dom.spec.whatwg.org/#interface-eventtarget, for targets that have no parents.

import { host, withCode } from "../arguments.ts";
import { type Event, progressOf } from "./event.ts";
import { defineInterface, INSPECT, isObject, refuseMissing, refuseThis } from "./idl.ts";
import { LISTENERS, LISTENERS_CHANGED, MAX_LISTENERS, UNSTOPPABLE } from "./target-keys.ts";

export type Callback = ((event: any) => unknown) | { handleEvent?(event: any): unknown };

interface Options {
  capture?: boolean;
  once?: boolean;
  passive?: boolean;
  signal?: EventTarget & { aborted: boolean };
  [UNSTOPPABLE]?: boolean;
}

interface Listener {
  callback: Callback;
  capture: boolean;
  once: boolean;
  passive: boolean;
  isUnstoppable: boolean;
  isRemoved: boolean;
  /** Stops listening to its signal. */
  release: (() => void) | undefined;
}

/** The value of an attribute such as `onabort`, and the listener that calls it. */
interface Handler {
  value: Callback | null;
  listener: Callback;
}

const NONE: readonly Listener[] = [];

/** Dispatches an event of the library's own, whatever a subclass has made of `dispatchEvent`. */
export let fire: (target: EventTarget, event: Event) => void;
let handlerOf: (target: EventTarget, type: string) => Callback | null;
let setHandler: (target: EventTarget, type: string, value: unknown) => void;

export class EventTarget {
  /** A list is replaced and never changed, so that a dispatch under way keeps its own. */
  #listeners: Map<string, readonly Listener[]> | undefined;
  #handlers: Map<string, Handler> | undefined;
  #maxListeners = 10;
  #hasWarned = false;

  [LISTENERS_CHANGED](_type: string, _count: number): void {}

  static {
    fire = (target, event) => {
      progressOf(event)!.isTrusted = true;
      target.#dispatch(event);
    };
    handlerOf = (target, type) => target.#handlers?.get(type)?.value ?? null;
    setHandler = (target, type, value) => target.#setHandler(type, isObject(value) ? value : null);
  }

  addEventListener(type: string, callback: Callback | null, options: Options | boolean | null = null): void {
    if (!isObject(this) || !(#listeners in this)) refuseThis("EventTarget");
    if (arguments.length < 2) refuseMissing("type", "listener");
    const settings = typeof options === "boolean" ? { capture: options } : (options ?? {});
    if (!isObject(settings)) host.refuseType("options", "of type object", options);
    const { signal } = settings as Options;
    if (signal !== undefined && !(isObject(signal) && "aborted" in signal)) {
      host.refuseType("options.signal", "an instance of AbortSignal", signal);
    }
    if (callback == null) {
      const message = `addEventListener called with ${callback} which has no effect.`;
      return process.emitWarning(message, "AddEventListenerArgumentTypeWarning");
    }
    if (!isObject(callback)) host.refuseType("listener", "an instance of EventListener", callback);
    if (!signal?.aborted) this.#add(`${type}`, callback, settings);
  }

  removeEventListener(type: string, callback: Callback | null, options: Options | boolean | null = null): void {
    if (!isObject(this) || !(#listeners in this)) refuseThis("EventTarget");
    if (arguments.length < 2) refuseMissing("type", "listener");
    this.#remove(`${type}`, callback, Boolean(isObject(options) ? options.capture : options));
  }

  dispatchEvent(event: Event): boolean {
    if (!isObject(this) || !(#listeners in this)) refuseThis("EventTarget");
    if (arguments.length === 0) refuseMissing("event");
    const progress = progressOf(event) ?? host.refuseType("event", "an instance of Event", event);
    if (progress.isDispatching) {
      throw withCode("ERR_EVENT_RECURSION", new Error(`The event "${event.type}" is already being dispatched`));
    }
    this.#dispatch(event);
    return !event.defaultPrevented;
  }

  [LISTENERS](type: string): Callback[] {
    return this.#list(type).map((listener) => listener.callback);
  }

  get [MAX_LISTENERS](): number {
    return this.#maxListeners;
  }

  set [MAX_LISTENERS](count: number) {
    this.#maxListeners = count;
    this.#hasWarned = false;
  }

  [INSPECT](depth: number, ..._rest: any[]): string {
    return depth < 0 ? this.constructor.name : `${this.constructor.name} {}`;
  }

  #list(type: string): readonly Listener[] {
    return this.#listeners?.get(type) ?? NONE;
  }

  #replace(type: string, list: readonly Listener[]): void {
    this.#listeners ??= new Map();
    if (list.length > 0) this.#listeners.set(type, list);
    else this.#listeners.delete(type);
    this[LISTENERS_CHANGED](type, list.length);
  }

  #add(type: string, callback: Callback, options: Options): void {
    const capture = Boolean(options.capture);
    const list = this.#list(type);
    if (list.some((other) => other.callback === callback && other.capture === capture)) return;
    const listener: Listener = {
      callback,
      capture,
      once: Boolean(options.once),
      passive: Boolean(options.passive),
      isUnstoppable: Boolean(options[UNSTOPPABLE]),
      isRemoved: false,
      release: undefined,
    };
    this.#replace(type, [...list, listener]);
    const { signal } = options;
    if (signal) {
      const remove = (): void => this.#remove(type, callback, capture);
      signal.addEventListener("abort", remove, { once: true, [UNSTOPPABLE]: true });
      listener.release = () => signal.removeEventListener("abort", remove);
    }
    if (this.#maxListeners > 0 && list.length >= this.#maxListeners && !this.#hasWarned) {
      this.#warnOfLeak(type, list.length + 1);
    }
  }

  #warnOfLeak(type: string, count: number): void {
    this.#hasWarned = true;
    const message =
      `Possible EventTarget memory leak detected. ${count} ${type} listeners added to ${this.constructor.name}. ` +
      `MaxListeners is ${this.#maxListeners}. Use events.setMaxListeners() to increase limit`;
    const details = { name: "MaxListenersExceededWarning", target: this, type, count };
    process.emitWarning(Object.assign(new Error(message), details));
  }

  #remove(type: string, callback: Callback | null, capture: boolean): void {
    const list = this.#list(type);
    const listener = list.find((other) => other.callback === callback && other.capture === capture);
    if (listener === undefined) return;
    listener.isRemoved = true;
    this.#replace(
      type,
      list.filter((other) => other !== listener),
    );
    listener.release?.();
  }

  #setHandler(type: string, value: Callback | null): void {
    const known = this.#handlers?.get(type);
    if (known && value) {
      known.value = value;
    } else if (known) {
      this.#handlers!.delete(type);
      this.#remove(type, known.listener, false);
    } else if (value) {
      const handler: Handler = {
        value,
        listener: (event) => (typeof handler.value === "function" ? handler.value.call(this, event) : undefined),
      };
      (this.#handlers ??= new Map()).set(type, handler);
      this.#add(type, handler.listener, {});
    }
  }

  #dispatch(event: Event): void {
    const progress = progressOf(event)!;
    const { type } = event;
    progress.target = this;
    progress.isDispatching = true;
    for (const listener of this.#list(type)) {
      if (listener.isRemoved || (progress.isStopped && !listener.isUnstoppable)) continue;
      const { callback } = listener;
      if (listener.once) this.#remove(type, callback, listener.capture);
      progress.isPassive = listener.passive;
      try {
        const result = typeof callback === "function" ? callback.call(this, event) : callback.handleEvent?.(event);
        if (isObject(result) && typeof result.then === "function") result.then(undefined, throwLater);
      } catch (error) {
        throwLater(error);
      }
    }
    progress.isDispatching = progress.isPassive = false;
  }
}

defineInterface(EventTarget);

/** A listener's error is an uncaught exception, and does not keep the other listeners from running. */
function throwLater(error: unknown): void {
  process.nextTick(() => {
    throw error;
  });
}

/** Gives a class an attribute such as `onabort` for each type. */
export function defineHandlers(prototype: EventTarget, ...types: string[]): void {
  for (const type of types) {
    Object.defineProperty(prototype, `on${type}`, {
      get(this: EventTarget): Callback | null {
        return handlerOf(this, type);
      },
      set(this: EventTarget, value: unknown): void {
        setHandler(this, type, value);
      },
      enumerable: true,
      configurable: true,
    });
  }
}
