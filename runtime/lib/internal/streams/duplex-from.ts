// `Duplex.from`: a duplex stream made of whatever can be read or written.

import { host } from "../arguments.ts";
import { AbortError } from "../errors.ts";
import { destroyAny } from "./destroy.ts";
import { Duplex } from "./duplex.ts";
import { invalidReturn } from "./errors.ts";
import { finished } from "./finished.ts";
import { readableFromWeb, writableFromWeb } from "./from-web.ts";
import { streamOf } from "./iterate.ts";
import { Readable } from "./readable.ts";
import {
  isIterable,
  isNodeStream,
  isReadable,
  isReadableNodeStream,
  isWebReadable,
  isWebWritable,
  isWritable,
  isWritableNodeStream,
} from "./status.ts";
import { nothing, type Callback } from "./stream.ts";

const EXPECTED =
  "of type function or an instance of Blob, ReadableStream, WritableStream, Stream, Iterable, AsyncIterable, " +
  "or Promise or { readable, writable } pair";

export function duplexFrom(body: any, name: string = "body"): Duplex {
  if (isNodeStream(body)) {
    const [reads, writes] = [isReadableNodeStream(body), isWritableNodeStream(body)];
    return reads && writes ? body : join(reads ? body : undefined, writes ? body : undefined);
  }
  if (isWebReadable(body)) return join(readableFromWeb(body), undefined);
  if (isWebWritable(body)) return join(undefined, writableFromWeb(body));
  if (typeof body === "function") return fromFunction(body, name);
  if (body?.[Symbol.toStringTag] === "Blob" || body?.[Symbol.toStringTag] === "File") {
    return fromPromise(body.arrayBuffer());
  }
  if (isIterable(body)) return streamOf(Duplex, body, { objectMode: true, writable: false } as object);
  if (typeof body?.readable === "object" || typeof body?.writable === "object") {
    const source = body.readable && (isReadableNodeStream(body.readable) ? body.readable : duplexFrom(body.readable));
    const sink = body.writable && (isWritableNodeStream(body.writable) ? body.writable : duplexFrom(body.writable));
    return join(source, sink);
  }
  return typeof body?.then === "function" ? fromPromise(body) : host.refuseType(name, EXPECTED, body);
}

function fromPromise(promise: PromiseLike<unknown>): Duplex {
  const stream = new Duplex({ objectMode: true, writable: false, read: nothing });
  promise.then(
    (value) => {
      if (value != null) stream.push(value);
      stream.push(null);
    },
    (error) => destroyAny(stream, error),
  );
  return stream;
}

/** The function is given what is written, as an async iterable. What it yields, if anything, is what is read. */
function fromFunction(body: Function, name: string): Duplex {
  const controller = new AbortController();
  const { signal } = controller;
  let next = Promise.withResolvers<{ chunk?: unknown; isEnd: boolean; callback: Callback }>();

  async function* written(): AsyncGenerator<unknown> {
    for (;;) {
      const { chunk, isEnd, callback } = await next.promise;
      next = Promise.withResolvers();
      process.nextTick(callback);
      if (isEnd) return;
      if (signal.aborted) throw new AbortError(undefined, { cause: signal.reason });
      yield chunk;
    }
  }

  const write = (chunk: unknown, _: string, callback: Callback): void =>
    next.resolve({ chunk, isEnd: false, callback });
  const final = (callback: Callback): void => next.resolve({ isEnd: true, callback });
  function destroy(error: unknown, callback: Callback): void {
    controller.abort();
    next.resolve({ isEnd: true, callback: nothing });
    callback(error);
  }

  const result = body(written(), { signal });
  if (isReadableNodeStream(result) && isWritableNodeStream(result)) return result;
  if (isIterable(result)) {
    const stream = streamOf(Duplex, result, { objectMode: true, write, final } as object);
    const closeIterator = stream._destroy;
    stream._destroy = (error, callback): void => destroy(error, () => closeIterator(error, callback));
    return stream;
  }
  if (typeof result?.then !== "function") throw invalidReturn("Iterable, AsyncIterable or AsyncFunction", name, result);
  const done: PromiseLike<void> = result.then(
    (value: unknown) => value != null && destroyAny(stream, invalidReturn("nully", "body", value)),
    (error: unknown) => destroyAny(stream, error),
  );
  const finalAndWait = (callback: Callback): void => final(() => done.then(() => process.nextTick(callback)));
  const stream = new Duplex({ objectMode: true, readable: false, write, final: finalAndWait, destroy });
  return stream;
}

/** Passes on to `sink` what `outer` is written. `onEnd` takes the callback that says when all is through. */
export function forwardWrites(outer: Duplex, sink: any, onEnd: (callback: Callback) => void): void {
  let waiting: Callback | undefined;
  outer._write = (chunk, encoding, callback): void => {
    if (sink.write(chunk, encoding)) callback();
    else waiting = callback;
  };
  outer._final = (callback): void => {
    sink.end();
    onEnd(callback);
  };
  sink.on("drain", () => {
    const callback = waiting;
    waiting = undefined;
    callback?.();
  });
}

/** Makes `outer` give what `source` gives. */
export function forwardReads(outer: Duplex, source: any): void {
  let isWanted = false;
  outer._read = (): void => {
    isWanted = false;
    for (let chunk = source.read(); chunk !== null; chunk = source.read()) if (!outer.push(chunk)) return;
    isWanted = true;
  };
  source.on("readable", () => isWanted && outer._read(0));
  source.on("end", () => outer.push(null));
}

function join(given: any, sink: any): Duplex {
  const source = given && typeof given.read !== "function" ? Readable.wrap(given) : given;
  const readable = Boolean(isReadable(source));
  const writable = Boolean(isWritable(sink));
  const readableObjectMode = Boolean(source?.readableObjectMode);
  const writableObjectMode = Boolean(sink?.writableObjectMode);
  const stream = new Duplex({ readable, writable, readableObjectMode, writableObjectMode });
  let open = Number(readable) + Number(writable);
  let onClosed: Callback | undefined;

  function onSideDone(error: unknown, other: unknown): void {
    open--;
    if (error) destroyAny(other, error);
    if (onClosed) onClosed(error);
    else if (error) stream.destroy(error);
  }

  if (writable) {
    finished(sink, (error) => onSideDone(error, source));
    forwardWrites(stream, sink, (callback) => sink.once("finish", () => callback()));
  }
  if (readable) {
    finished(source, (error) => onSideDone(error, sink));
    forwardReads(stream, source);
  }
  stream._destroy = (error, callback): void => {
    if (open === 0) return callback(error);
    const isComplete = (!readable || stream.readableEnded) && (!writable || stream.writableFinished);
    const cause = error ?? (isComplete ? null : new AbortError());
    if (cause === null) return callback(null);
    onClosed = (failure): void => callback(failure ?? cause);
    destroyAny(sink, cause);
    destroyAny(source, cause);
  };
  return stream;
}
