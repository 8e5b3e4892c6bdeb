// Events as a promise and as an async iterator, from an `EventEmitter` or an `EventTarget`.

import { host, requireInteger, requireObject } from "../arguments.ts";
import { Queue } from "../queue.ts";
import { optionalSignal } from "../validate.ts";
import { abortErrorOf } from "./abort.ts";
import type { EventName, Listener } from "./emitter.ts";

export interface IterationOptions {
  signal?: AbortSignal;
  /** Events that end the iteration. */
  close?: string[];
  highWaterMark?: number;
  lowWaterMark?: number;
}

/** Listeners that are removed together. */
class Subscriptions {
  private removals: (() => void)[] = [];

  add(source: any, type: EventName, listener: Listener): void {
    if (typeof source?.on === "function") {
      source.on(type, listener);
      this.removals.push(() => source.removeListener(type, listener));
    } else if (typeof source?.addEventListener === "function") {
      source.addEventListener(type, listener);
      this.removals.push(() => source.removeEventListener(type, listener));
    } else {
      host.refuseType("emitter", "an instance of EventEmitter", source);
    }
  }

  addFailures(source: any, type: EventName, signal: AbortSignal | undefined, fail: (error: unknown) => void): void {
    if (type !== "error" && typeof source.on === "function") this.add(source, "error", fail);
    if (signal !== undefined) this.add(signal, "abort", () => fail(abortErrorOf(signal)));
  }

  clear(): void {
    for (const remove of this.removals.splice(0)) remove();
  }
}

function liveSignal(options: { signal?: AbortSignal }): AbortSignal | undefined {
  const signal = optionalSignal(requireObject(options, "options").signal, "options.signal");
  if (signal?.aborted) throw abortErrorOf(signal);
  return signal;
}

export async function once(source: any, type: EventName, options: { signal?: AbortSignal } = {}): Promise<any[]> {
  const signal = liveSignal(options);
  return new Promise((resolve, reject) => {
    const subscriptions = new Subscriptions();
    subscriptions.add(source, type, (...args) => {
      subscriptions.clear();
      resolve(args);
    });
    subscriptions.addFailures(source, type, signal, (error) => {
      subscriptions.clear();
      reject(error);
    });
  });
}

export function on(source: any, type: EventName, options: IterationOptions = {}): AsyncIterableIterator<any[]> {
  return iterateEvents(source, type, options, (args) => args);
}

/** `pick` makes an item of an event's arguments. */
export function iterateEvents<T>(
  source: any,
  type: EventName,
  options: IterationOptions,
  pick: (args: any[]) => T,
): AsyncIterableIterator<T> {
  const signal = liveSignal(options);
  const most = Number.MAX_SAFE_INTEGER;
  const highWaterMark = requireInteger(options.highWaterMark ?? most, "options.highWaterMark", 1, most);
  const lowWaterMark = requireInteger(options.lowWaterMark ?? 1, "options.lowWaterMark", 1, most);
  const items = new Queue<T>();
  const readers = new Queue<PromiseWithResolvers<IteratorResult<T>>>();
  const subscriptions = new Subscriptions();
  let failure: { error: unknown } | undefined;
  let isPaused = false;
  let isDone = false;

  function close(): Promise<IteratorResult<T>> {
    subscriptions.clear();
    isDone = true;
    for (const reader of readers.drain()) reader.resolve({ value: undefined, done: true });
    return Promise.resolve({ value: undefined, done: true });
  }

  function fail(error: unknown): void {
    if (readers.length > 0) readers.shift().reject(error);
    else failure = { error };
    close();
  }

  subscriptions.add(source, type, (...args) => {
    if (readers.length > 0) return readers.shift().resolve({ value: pick(args), done: false });
    items.push(pick(args));
    if (isPaused || items.length <= highWaterMark) return;
    isPaused = true;
    source.pause();
  });
  subscriptions.addFailures(source, type, signal, fail);
  for (const name of options.close ?? []) subscriptions.add(source, name, close);

  return {
    next(): Promise<IteratorResult<T>> {
      if (items.length > 0) {
        const value = items.shift();
        if (isPaused && items.length < lowWaterMark) {
          isPaused = false;
          if (!isDone) source.resume();
        }
        return Promise.resolve({ value, done: false });
      }
      if (failure !== undefined) {
        const { error } = failure;
        failure = undefined;
        return Promise.reject(error);
      }
      if (isDone) return close();
      const reader = Promise.withResolvers<IteratorResult<T>>();
      readers.push(reader);
      return reader.promise;
    },
    return: close,
    throw(error: unknown): any {
      if (!(error instanceof Error)) host.refuseType("EventEmitter.AsyncIterator", "an instance of Error", error);
      fail(error);
    },
    [Symbol.asyncIterator](): AsyncIterableIterator<T> {
      return this;
    },
  };
}
