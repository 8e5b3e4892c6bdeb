// Queues, promises and checks of arguments for https://streams.spec.whatwg.org.
//
// Each stream is two objects: a core that holds the standard's slots and algorithms, and the interface around it.

import { host, withCode } from "../../arguments.ts";
import { isObject, noop } from "../idl.ts";

/** `node:stream` asks these of a stream of any kind. */
export const IS_DISTURBED: unique symbol = Symbol.for("nodejs.stream.disturbed");
export const IS_ERRORED: unique symbol = Symbol.for("nodejs.stream.errored");
export const IS_READABLE: unique symbol = Symbol.for("nodejs.stream.readable");
export const IS_WRITABLE: unique symbol = Symbol.for("nodejs.stream.writable");
export const CLOSED: unique symbol = Symbol.for("nodejs.webstream.isClosedPromise");
export const FAIL: unique symbol = Symbol.for("nodejs.webstream.controllerErrorFunction");

export type Size = (chunk: any) => number;
export type Algorithm = (...values: any[]) => Promise<unknown>;

export interface Strategy {
  highWaterMark?: number;
  size?: Size;
}

export class Queue<T> {
  #items: (T | undefined)[] = [];
  #head = 0;

  get length(): number {
    return this.#items.length - this.#head;
  }

  get first(): T {
    return this.#items[this.#head]!;
  }

  push(item: T): void {
    this.#items.push(item);
  }

  shift(): T {
    const item = this.#items[this.#head]!;
    this.#items[this.#head++] = undefined;
    if (this.#head === this.#items.length) {
      this.#items.length = this.#head = 0;
    } else if (this.#head > 1024 && this.#head > this.length) {
      this.#items = this.#items.slice(this.#head);
      this.#head = 0;
    }
    return item;
  }

  /** Empties the queue, and gives what it held. */
  drain(): T[] {
    const items = this.#items.slice(this.#head) as T[];
    this.#items.length = this.#head = 0;
    return items;
  }
}

export class SizedQueue {
  readonly values = new Queue<unknown>();
  readonly #sizes = new Queue<number>();
  total = 0;

  push(value: unknown, size: number): void {
    const amount = Number(size);
    if (!(amount >= 0 && amount < Infinity)) refuseAmount("argument 'size'", amount);
    this.values.push(value);
    this.#sizes.push(amount);
    this.total += amount;
  }

  shift(): unknown {
    // Rounding could leave the total below zero.
    this.total = Math.max(this.total - this.#sizes.shift(), 0);
    return this.values.shift();
  }

  clear(): void {
    this.values.drain();
    this.#sizes.drain();
    this.total = 0;
  }
}

/** A promise such as `closed`. It is made only if it is asked for, and its rejection counts as handled. */
export class Latch {
  #state: "pending" | "fulfilled" | "rejected" = "pending";
  #reason: unknown;
  #deferred: PromiseWithResolvers<void> | undefined;

  get isPending(): boolean {
    return this.#state === "pending";
  }

  get promise(): Promise<void> {
    if (this.#deferred === undefined) {
      this.#deferred = Promise.withResolvers();
      this.#publish();
    }
    return this.#deferred.promise;
  }

  resolve(): void {
    if (!this.isPending) return;
    this.#state = "fulfilled";
    this.#publish();
  }

  /** One that has settled is replaced. */
  reject(reason: unknown): void {
    if (!this.isPending) this.#deferred = undefined;
    this.#state = "rejected";
    this.#reason = reason;
    this.#publish();
  }

  #publish(): void {
    if (this.#deferred === undefined || this.isPending) return;
    if (this.#state === "fulfilled") return this.#deferred.resolve();
    this.#deferred.promise.catch(noop);
    this.#deferred.reject(this.#reason);
  }
}

export async function resolved(): Promise<void> {}

export function one(): number {
  return 1;
}

export function refuseAmount(subject: string, value: unknown): never {
  throw withCode("ERR_INVALID_ARG_VALUE", new RangeError(`The ${subject} is invalid. Received ${value}`));
}

/** A dictionary argument, which may be left out. */
export function dictionary<T extends object>(value: T | null | undefined, name: string): Partial<T> {
  return value == null ? {} : isObject(value) ? value : host.refuseType(name, "of type object", value);
}

export function optionalFunction<T>(value: T, name: string): T {
  return value === undefined || typeof value === "function" ? value : host.refuseType(name, "of type function", value);
}

export function highWaterMarkOf({ highWaterMark }: Strategy, fallback: number): number {
  const mark = highWaterMark === undefined ? fallback : Number(highWaterMark);
  return mark >= 0 ? mark : refuseAmount("property 'strategy.highWaterMark'", mark);
}

export function sizeOf({ size }: Strategy): Size {
  return optionalFunction(size, "strategy.size") ?? one;
}

/** A method of a source, a sink or a transformer, as a function that always gives a promise. */
export function algorithmOf(owner: Record<string, any>, ownerName: string, name: string): Algorithm | undefined {
  const method = optionalFunction(owner[name], `${ownerName}.${name}`);
  return method && (async (...values) => method.apply(owner, values));
}

/** Runs a start algorithm, whose exception goes to the constructor's caller. */
export function afterStart(result: unknown, started: () => void, failed: (error: unknown) => void): void {
  void new Promise((resolve) => resolve(result)).then(started, failed);
}
