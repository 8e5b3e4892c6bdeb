// From a stream to an async iterator, and back.

import { host } from "../arguments.ts";
import { Buffer } from "../buffer/typed.ts";
import { destroyAny } from "./destroy.ts";
import { combineErrors, nullValue } from "./errors.ts";
import { finished } from "./finished.ts";
import type { Readable, ReadableOptions } from "./readable.ts";
import { nothing, type Callback } from "./stream.ts";

export async function* iterate(stream: Readable, destroysOnReturn: boolean): AsyncGenerator<any, void, unknown> {
  let wake: (value?: unknown) => void = nothing;
  /** `null` once the stream has ended well. */
  let outcome: unknown;
  const onReadable = (): void => wake();
  stream.on("readable", onReadable);
  const unwatch = finished(stream, { writable: false }, (error) => {
    outcome = error ? combineErrors(outcome, error) : null;
    wake();
  });
  try {
    for (;;) {
      const chunk = stream.destroyed ? null : stream.read();
      if (chunk !== null) yield chunk;
      else if (outcome) throw outcome;
      else if (outcome === null) return;
      else await new Promise((resolve) => (wake = resolve));
    }
  } catch (error) {
    throw (outcome = combineErrors(outcome, error));
  } finally {
    // A duplex stream that has been read to its end may still be written to.
    const isHalfOpen = outcome === null && (stream as any).allowHalfOpen === true && (stream as any).writable === true;
    if ((outcome || destroysOnReturn) && !isHalfOpen && (outcome === undefined || stream._readableState.autoDestroy)) {
      destroyAny(stream, null);
    } else {
      stream.off("readable", onReadable);
      unwatch();
    }
  }
}

/** `Readable.from`, for any class of readable stream. */
export function streamOf<T extends Readable>(
  Class: new (options: any) => T,
  iterable: any,
  options?: ReadableOptions,
): T {
  if (typeof iterable === "string" || iterable instanceof Buffer) {
    function read(this: T): void {
      this.push(iterable);
      this.push(null);
    }
    return new Class({ objectMode: true, ...options, read });
  }
  const isAsync = Boolean(iterable?.[Symbol.asyncIterator]);
  if (!isAsync && !iterable?.[Symbol.iterator]) host.refuseType("iterable", "an instance of Iterable", iterable);
  const iterator = isAsync ? iterable[Symbol.asyncIterator]() : iterable[Symbol.iterator]();
  const stream = new Class({ objectMode: true, highWaterMark: 1, ...options });
  let isPulling = false;

  async function pull(): Promise<void> {
    isPulling = true;
    try {
      for (;;) {
        const step = isAsync ? await iterator.next() : iterator.next();
        if (step.done) return void stream.push(null);
        const value = !isAsync && typeof step.value?.then === "function" ? await step.value : step.value;
        if (value === null) throw nullValue();
        if (!stream.push(value)) break;
      }
      isPulling = false;
    } catch (error) {
      stream.destroy(error);
    }
  }

  async function close(error: unknown): Promise<void> {
    if (error != null && typeof iterator.throw === "function") {
      const { value, done } = await iterator.throw(error);
      await value;
      if (done) return;
    }
    if (typeof iterator.return === "function") await (await iterator.return()).value;
  }

  stream._read = (): void => {
    if (!isPulling) pull();
  };
  stream._destroy = (error: unknown, callback: Callback): void => {
    close(error).then(
      () => process.nextTick(callback, error),
      (failure) => process.nextTick(callback, failure || error),
    );
  };
  return stream;
}
