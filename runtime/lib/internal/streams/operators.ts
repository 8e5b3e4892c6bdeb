// What `map`, `filter`, `reduce` and their kin do, over any async iterable.

import { host, requireInteger, requireObject } from "../arguments.ts";
import { coded } from "../errors.ts";
import { abortErrorOf } from "../events/abort.ts";
import { Queue } from "../queue.ts";
import { optionalSignal, requireFunction } from "../validate.ts";
import { whenFinished } from "./finished.ts";
import type { Readable } from "./readable.ts";
import { nothing } from "./stream.ts";

export interface OperatorOptions {
  signal?: AbortSignal;
  concurrency?: number;
  highWaterMark?: number;
}
export type Operation = (item: any, options: { signal: AbortSignal }) => any;
type Items = AsyncIterable<any>;

/** What a mapping gives for an item that it drops. */
const SKIP = Symbol("skip");

function signalOf(options: OperatorOptions | undefined | null): AbortSignal | undefined {
  return options == null
    ? undefined
    : optionalSignal(requireObject(options, "options").signal ?? undefined, "options.signal");
}

function throwIfAborted(signal: AbortSignal | undefined): void {
  if (signal?.aborted) throw abortErrorOf(signal);
}

export function map(items: Items, operation: Operation, options?: OperatorOptions): Items {
  requireFunction(operation, "fn");
  const signal = signalOf(options);
  const most = Number.MAX_SAFE_INTEGER;
  const concurrency = requireInteger(Math.floor(options?.concurrency ?? 1), "options.concurrency", 1, most);
  const spare = requireInteger(Math.floor(options?.highWaterMark ?? concurrency - 1), "options.highWaterMark", 0, most);
  return mapInOrder(items, operation, signal ?? new AbortController().signal, concurrency, concurrency + spare);
}

/** Up to `concurrency` operations run at once, and up to `capacity` results wait for their turn. */
async function* mapInOrder(
  items: Items,
  operation: Operation,
  signal: AbortSignal,
  concurrency: number,
  capacity: number,
): Items {
  const results = new Queue<Promise<unknown>>();
  let running = 0;
  let isExhausted = false;
  let isStopped = false;
  let wakeProducer: (value?: unknown) => void = nothing;
  let wakeConsumer: (value?: unknown) => void = nothing;
  const isFull = (): boolean => running >= concurrency || results.length >= capacity;

  function add(result: Promise<unknown>): void {
    running++;
    const settle = (hasFailed: boolean) => (): void => {
      running--;
      isStopped ||= hasFailed;
      if (!isFull()) wakeProducer();
    };
    result.then(settle(false), settle(true));
    results.push(result);
    wakeConsumer();
  }

  async function produce(): Promise<void> {
    try {
      for await (const item of items) {
        if (isStopped) return;
        throwIfAborted(signal);
        const result = operation(item, { signal });
        if (result !== SKIP) add(Promise.resolve(result));
        if (!isStopped && isFull()) await new Promise((resolve) => (wakeProducer = resolve));
      }
    } catch (error) {
      add(Promise.reject(error));
    } finally {
      isExhausted = true;
      wakeConsumer();
    }
  }

  produce();
  try {
    while (results.length > 0 || !isExhausted) {
      if (results.length === 0) {
        await new Promise((resolve) => (wakeConsumer = resolve));
        continue;
      }
      const result = await results.at(0);
      throwIfAborted(signal);
      if (result !== SKIP) yield result;
      results.shift();
      if (!isFull()) wakeProducer();
    }
  } finally {
    isStopped = true;
    wakeProducer();
  }
}

export function filter(items: Items, test: Operation, options?: OperatorOptions): Items {
  requireFunction(test, "fn");
  return map(items, async (item, context) => ((await test(item, context)) ? item : SKIP), options);
}

export function flatMap(items: Items, operation: Operation, options?: OperatorOptions): Items {
  const groups = map(items, operation, options);
  return (async function* () {
    for await (const group of groups) yield* group;
  })();
}

function requireCount(value: unknown): number {
  const count = Number(value) || 0;
  return count >= 0 ? count : host.refuseRange("number", ">= 0", count);
}

export function drop(items: Items, count: number, options?: OperatorOptions): Items {
  const signal = signalOf(options);
  let left = requireCount(count);
  return (async function* () {
    throwIfAborted(signal);
    for await (const item of items) {
      throwIfAborted(signal);
      if (left-- <= 0) yield item;
    }
  })();
}

export function takeFirst(items: Items, count: number, options?: OperatorOptions): Items {
  const signal = signalOf(options);
  let left = requireCount(count);
  return (async function* () {
    throwIfAborted(signal);
    for await (const item of items) {
      throwIfAborted(signal);
      if (left-- > 0) yield item;
      if (left <= 0) return;
    }
  })();
}

/** The first item that passes, in an array, which is empty if none does. */
export async function search(items: Items, test: Operation, options?: OperatorOptions): Promise<unknown[]> {
  for await (const item of filter(items, test, options)) return [item];
  return [];
}

export async function toArray(items: Items, options?: OperatorOptions): Promise<any[]> {
  const signal = signalOf(options);
  const all = [];
  for await (const item of items) {
    throwIfAborted(signal);
    all.push(item);
  }
  return all;
}

/** `start` holds the initial value, if there is one. */
export async function reduce(
  stream: Readable,
  reducer: (sum: any, item: any, options: { signal: AbortSignal }) => unknown,
  start: unknown[],
  options?: OperatorOptions,
): Promise<any> {
  requireFunction(reducer, "reducer");
  const outer = signalOf(options);
  if (outer?.aborted) await whenFinished(stream.destroy(abortErrorOf(outer)));
  const controller = new AbortController();
  const signal = outer ? AbortSignal.any([outer, controller.signal]) : controller.signal;
  let [sum] = start;
  let hasSum = start.length > 0;
  try {
    for await (const item of stream) {
      throwIfAborted(outer);
      sum = hasSum ? await reducer(sum, item, { signal }) : item;
      hasSum = true;
    }
  } finally {
    controller.abort();
  }
  if (!hasSum) throw coded(TypeError, "ERR_MISSING_ARGS", "Reduce of an empty stream requires an initial value");
  return sum;
}
