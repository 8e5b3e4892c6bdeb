// https://html.spec.whatwg.org/multipage/web-messaging.html, within one thread.

import { withCode } from "../arguments.ts";
import { DOMException } from "./dom-exception.ts";
import { Event } from "./event.ts";
import { defineHandlers, EventTarget, fire } from "./event-target.ts";
import {
  CLONE,
  defineInterface,
  describe,
  INSPECT,
  INTERNAL,
  isObject,
  NEEDS_TRANSFER,
  requireInternal,
} from "./idl.ts";
import type { Inspect, InspectOptions } from "./idl.ts";
import { MessageEvent } from "./message-event.ts";
import { Queue } from "./streams/common.ts";
import { LISTENERS, LISTENERS_CHANGED } from "./target-keys.ts";
import { startTimer, stopTimer } from "./timers.ts";

type Listener = (value: any) => void;

const later = setImmediate;
const LONGEST_DELAY = 2 ** 31 - 1;

/** The ports of the message that is being copied. */
let transferred: unknown[] = [];
let entangle: (left: MessagePort, right: MessagePort) => void;

export class MessagePort extends EventTarget {
  #other: MessagePort | undefined;
  readonly #inbox = new Queue<Event>();
  #isStarted = false;
  #isClosed = false;
  #isScheduled = false;
  /** A timer that only keeps the program alive. */
  #keepAlive: NodeJS.Timeout | undefined;
  /** For the listeners that take a message's data, the listeners of events that call them. */
  readonly #adapters = new Map<string, WeakMap<Listener, Listener>>();

  static {
    entangle = (left, right) => {
      left.#other = right;
      right.#other = left;
    };
  }

  constructor(token: unknown = undefined) {
    requireInternal(token);
    super();
  }

  postMessage(message: unknown, options: any = undefined): void {
    if (arguments.length === 0) {
      throw withCode("ERR_MISSING_ARGS", new TypeError("Not enough arguments to MessagePort.postMessage"));
    }
    const list = [...(options?.[Symbol.iterator] ? options : (options?.transfer ?? []))];
    if (list.includes(this)) throw new DOMException("Transfer list contains source port", "DataCloneError");
    const ports = list.filter((item) => isObject(item) && #inbox in item);
    transferred = ports;
    try {
      const data = structuredClone(message, { transfer: list.filter((item) => !ports.includes(item)) });
      if (this.#other) this.#other.#receive(new MessageEvent("message", { data, ports }));
    } finally {
      transferred = [];
    }
  }

  start(): void {
    this.#isStarted = true;
    this.#schedule();
  }

  close(callback?: Listener): void {
    if (callback) this.once("close", callback);
    const other = this.#other;
    if (other === undefined) return;
    this.#other = other.#other = undefined;
    this.#inbox.drain();
    this.#receive(new Event("close"));
    other.#receive(new Event("close"));
  }

  ref(): void {
    if (!this.#isClosed) this.#keepAlive ??= startTimer(() => this.#keepAlive!.refresh(), LONGEST_DELAY);
  }

  unref(): void {
    stopTimer(this.#keepAlive);
    this.#keepAlive = undefined;
  }

  hasRef(): boolean {
    return this.#keepAlive !== undefined;
  }

  on(type: string, listener: Listener): this {
    this.addEventListener(type, this.#adapter(type, listener));
    return this;
  }

  addListener(type: string, listener: Listener): this {
    return this.on(type, listener);
  }

  once(type: string, listener: Listener): this {
    this.addEventListener(type, this.#adapter(type, listener), { once: true });
    return this;
  }

  off(type: string, listener: Listener): this {
    this.removeEventListener(type, this.#adapter(type, listener));
    return this;
  }

  removeListener(type: string, listener: Listener): this {
    return this.off(type, listener);
  }

  removeAllListeners(type: string | undefined = undefined): this {
    for (const each of type === undefined ? ["message", "messageerror", "close"] : [type]) {
      for (const listener of this[LISTENERS](each)) this.removeEventListener(each, listener);
    }
    return this;
  }

  listenerCount(type: string): number {
    return this[LISTENERS](type).length;
  }

  [LISTENERS_CHANGED](type: string, count: number): void {
    if (type !== "message" || this.#isStarted === count > 0) return;
    this.#isStarted = count > 0;
    if (count > 0) this.ref();
    else this.unref();
    this.#schedule();
  }

  [CLONE](): MessagePort {
    if (transferred.includes(this)) return this;
    throw new DOMException(NEEDS_TRANSFER, "DataCloneError");
  }

  [INSPECT](depth: number, options: InspectOptions, inspect: Inspect): string {
    return describe("MessagePort", { active: !this.#isClosed, refed: this.hasRef() }, depth, options, inspect);
  }

  #adapter(type: string, listener: Listener): Listener {
    if (!this.#adapters.has(type)) this.#adapters.set(type, new WeakMap());
    const adapters = this.#adapters.get(type)!;
    if (!adapters.has(listener)) {
      adapters.set(listener, (event) => listener.call(this, event instanceof MessageEvent ? event.data : event));
    }
    return adapters.get(listener)!;
  }

  #receive(event: Event): void {
    this.#inbox.push(event);
    this.#schedule();
  }

  get #canDeliver(): boolean {
    return this.#inbox.length > 0 && (this.#isStarted || this.#inbox.first.type === "close");
  }

  /** Each message has a callback of its own, so microtasks run between two. */
  #schedule(): void {
    if (this.#isScheduled || !this.#canDeliver) return;
    this.#isScheduled = true;
    for (let count = this.#inbox.length; count > 0; count--) later(() => this.#deliver(count === 1));
  }

  #deliver(isLast: boolean): void {
    if (this.#canDeliver) {
      const event = this.#inbox.shift();
      if (event.type === "close") {
        this.#isClosed = true;
        this.unref();
      }
      fire(this, event);
    }
    if (!isLast) return;
    this.#isScheduled = false;
    this.#schedule();
  }
}

defineInterface(MessagePort);
defineHandlers(MessagePort.prototype, "message", "messageerror");

export class MessageChannel {
  readonly port1 = new MessagePort(INTERNAL);
  readonly port2 = new MessagePort(INTERNAL);

  constructor() {
    entangle(this.port1, this.port2);
  }
}
