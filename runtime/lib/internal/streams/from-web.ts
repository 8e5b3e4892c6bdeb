// Node's streams over web streams. Nothing here names their classes, so it does not link them.

import { host, requireObject } from "../arguments.ts";
import { Duplex, type DuplexOptions } from "./duplex.ts";
import { prematureClose } from "./errors.ts";
import { Readable, type ReadableOptions } from "./readable.ts";
import { isWebReadable, isWebWritable } from "./status.ts";
import { nothing, type Callback } from "./stream.ts";
import { Writable, type WritableOptions } from "./writable.ts";
import type { PendingWrite } from "./writing.ts";

/** One side of a stream: its methods, and how to let go of the web stream. */
interface Adapter {
  methods: DuplexOptions;
  watch(stream: any): void;
  release(error: unknown): Promise<unknown> | undefined;
}

function readingAdapter(source: any, name: string): Adapter {
  if (!isWebReadable(source)) host.refuseType(name, "an instance of ReadableStream", source);
  const reader = source.getReader();
  let isClosed = false;
  return {
    methods: {
      read(this: Readable): void {
        reader.read().then(
          (step: IteratorResult<unknown>) => this.push(step.done ? null : step.value),
          (error: unknown) => this.destroy(error),
        );
      },
    },
    watch(stream: Readable): void {
      const onError = (error: unknown): void => {
        isClosed = true;
        stream.destroy(error);
      };
      reader.closed.then(() => (isClosed = true), onError);
    },
    release: (error) => (isClosed ? undefined : reader.cancel(error)),
  };
}

function writingAdapter(sink: any, name: string): Adapter {
  if (!isWebWritable(sink)) host.refuseType(name, "an instance of WritableStream", sink);
  const writer = sink.getWriter();
  let isClosed = false;
  const report = (work: Promise<unknown>, callback: Callback): void => {
    // In a tick, so that what the callback throws is not taken for a rejection.
    work.then(
      () => process.nextTick(callback),
      (error) => process.nextTick(callback, error),
    );
  };
  return {
    methods: {
      write(chunk: unknown, _encoding: string, callback: Callback): void {
        report(
          writer.ready.then(() => writer.write(chunk)),
          callback,
        );
      },
      writev(writes: PendingWrite[], callback: Callback): void {
        report(
          writer.ready.then(() => Promise.all(writes.map(({ chunk }) => writer.write(chunk)))),
          callback,
        );
      },
      final(callback: Callback): void {
        if (!isClosed) report(writer.close(), callback);
      },
    },
    watch(stream: Writable): void {
      const onClosed = (error: unknown): void => {
        isClosed = true;
        if (error || !stream.writableEnded) stream.destroy(error ?? prematureClose());
      };
      writer.closed.then(onClosed, onClosed);
    },
    release: (error) => (isClosed ? undefined : error ? writer.abort(error) : writer.close()),
  };
}

function adapt<T>(Class: new (options: any) => T, options: object, adapters: Adapter[]): T {
  function destroy(error: unknown, callback: Callback): void {
    const releases = adapters.map((adapter) => adapter.release(error)).filter((release) => release !== undefined);
    if (releases.length === 0) return callback(error);
    Promise.all(releases)
      .catch(nothing)
      .then(() => process.nextTick(callback, error));
  }
  const methods = adapters.map((adapter) => adapter.methods);
  const stream = new Class(Object.assign({}, requireObject(options, "options"), ...methods, { destroy }));
  for (const adapter of adapters) adapter.watch(stream);
  return stream;
}

export function readableFromWeb(source: unknown, options: ReadableOptions = {}): Readable {
  return adapt(Readable, options, [readingAdapter(source, "readableStream")]);
}

export function writableFromWeb(sink: unknown, options: WritableOptions = {}): Writable {
  return adapt(Writable, options, [writingAdapter(sink, "writableStream")]);
}

export function duplexFromWeb(pair: any, options: DuplexOptions = {}): Duplex {
  const { readable, writable } = requireObject(pair, "pair");
  const adapters = [readingAdapter(readable, "pair.readable"), writingAdapter(writable, "pair.writable")];
  return adapt(Duplex, { allowHalfOpen: false, ...options }, adapters);
}
