// Learning that a stream is done, and ending one when a signal aborts.

import { host, requireObject } from "../arguments.ts";
import { carryContext } from "../async/context.ts";
import { AbortError } from "../errors.ts";
import { abortErrorOf, addAbortListener } from "../events/abort.ts";
import type { Listener } from "../events/emitter.ts";
import { optionalSignal, requireBoolean, requireFunction } from "../validate.ts";
import { prematureClose } from "./errors.ts";
import {
  hasFinishedReading,
  hasFinishedWriting,
  isClientRequest,
  isClosed,
  isNodeStream,
  isReadable,
  isReadableNodeStream,
  isWebReadable,
  isWebWritable,
  isWritable,
  isWritableNodeStream,
  readableError,
  WEB_CLOSED,
  WEB_FAIL,
  willEmitClose,
  writableError,
} from "./status.ts";
import { nothing, type Callback } from "./stream.ts";

export interface FinishedOptions {
  error?: boolean;
  readable?: boolean;
  writable?: boolean;
  signal?: AbortSignal;
  cleanup?: boolean;
}

function requireStream(stream: unknown): void {
  if (isNodeStream(stream) || isWebReadable(stream) || isWebWritable(stream)) return;
  host.refuseType("stream", "an instance of ReadableStream, WritableStream, or Stream", stream);
}

/** Calls back once, when the stream has ended, failed or closed early. The result removes the listeners. */
export function finished(stream: any, options: FinishedOptions | Callback | null, callback?: Callback): () => void {
  if (callback === undefined && typeof options === "function") return finished(stream, null, options);
  const settings = requireObject(options ?? {}, "options") as FinishedOptions;
  let pending: Callback | undefined = carryContext(requireFunction(callback, "callback")!);
  const signal = optionalSignal(settings.signal, "options.signal");
  requireStream(stream);
  let abortListener: Disposable | undefined;

  function report(...outcome: [error?: unknown]): void {
    const due = pending;
    pending = undefined;
    abortListener?.[Symbol.dispose]();
    due?.apply(stream, outcome);
  }

  const unwatch = isNodeStream(stream) ? watch(stream, settings, report) : watchWeb(stream, report);
  if (signal !== undefined && !(isNodeStream(stream) && isClosed(stream))) {
    const abort = (): void => {
      unwatch();
      report(abortErrorOf(signal));
    };
    if (signal.aborted) process.nextTick(abort);
    else abortListener = addAbortListener(signal, abort);
  }
  return () => {
    pending = undefined;
    abortListener?.[Symbol.dispose]();
    unwatch();
  };
}

function watchWeb(stream: any, report: Callback): () => void {
  const later = (error?: unknown): void => process.nextTick(report, error);
  stream[WEB_CLOSED].promise.then(later, later);
  return nothing;
}

function watch(stream: any, options: FinishedOptions, report: Callback): () => void {
  const reads = options.readable ?? isReadableNodeStream(stream);
  const writes = options.writable ?? isWritableNodeStream(stream);
  const writing = stream._writableState;
  const reading = stream._readableState;
  // Where `close` is sure to come, it is the better moment, since the stream's resources are free by then.
  let awaitsClose =
    willEmitClose(stream) && isReadableNodeStream(stream) === reads && isWritableNodeStream(stream) === writes;
  let hasWritten = hasFinishedWriting(stream, false);
  let hasRead = hasFinishedReading(stream, false);
  const links: [any, string, Listener][] = [];

  function listen(emitter: any, type: string, listener: Listener): void {
    links.push([emitter, type, listener]);
    emitter.on(type, listener);
  }

  function onSideDone(isOtherOpen: boolean, isOtherDone: boolean | null): void {
    if (stream.destroyed) awaitsClose = false;
    if (isOtherDone && !(awaitsClose && isOtherOpen)) report();
  }

  function onFinish(): void {
    hasWritten = true;
    onSideDone(!stream.readable || reads, !reads || hasRead);
  }

  function onEnd(): void {
    hasRead = true;
    onSideDone(!stream.writable || writes, !writes || hasWritten);
  }

  function reportError(): boolean {
    const error = writableError(stream) || readableError(stream);
    if (!error || typeof error === "boolean") return false;
    report(error);
    return true;
  }

  function onClose(): void {
    if (reportError()) return;
    const canPause = isReadableNodeStream(stream) && typeof stream.pause === "function";
    const isUnread = reads && !hasRead && canPause && !hasFinishedReading(stream, true);
    if (isUnread || (writes && !hasWritten && !hasFinishedWriting(stream, true))) report(prematureClose());
    else report();
  }

  function onLegacyEnd(): void {
    if (!stream.writable) onFinish();
  }

  if (isClientRequest(stream)) {
    listen(stream, "complete", onFinish);
    if (!awaitsClose) listen(stream, "abort", onClose);
    if (stream.req) listen(stream.req, "finish", onFinish);
    else listen(stream, "request", () => listen(stream.req, "finish", onFinish));
  } else if (writes && !writing) {
    listen(stream, "end", onLegacyEnd);
    listen(stream, "close", onLegacyEnd);
  }
  if (!awaitsClose && typeof stream.aborted === "boolean") listen(stream, "aborted", onClose);
  listen(stream, "end", onEnd);
  listen(stream, "finish", onFinish);
  if (options.error !== false) listen(stream, "error", (error) => report(error));
  listen(stream, "close", onClose);

  const isWritingOver = (): boolean =>
    (!awaitsClose || Boolean(isReadable(stream))) &&
    (hasWritten || isWritable(stream) === false) &&
    !writing?.pendingcb;
  const isReadingOver = (): boolean =>
    (!awaitsClose || Boolean(isWritable(stream))) && (hasRead || isReadable(stream) === false);
  const onAlreadyDone = (): unknown => reportError() || report();
  if (isClosed(stream)) {
    process.nextTick(onClose);
  } else if (writing?.errorEmitted || reading?.errorEmitted) {
    if (!awaitsClose) process.nextTick(onAlreadyDone);
  } else if ((!reads && isWritingOver()) || (!writes && isReadingOver()) || (reading && stream.req && stream.aborted)) {
    process.nextTick(onAlreadyDone);
  }
  return () => {
    for (const [emitter, type, listener] of links.splice(0)) emitter.removeListener(type, listener);
  };
}

export function whenFinished(stream: any, options?: FinishedOptions | null): Promise<void> {
  const cleansUp = Boolean(options?.cleanup) && requireBoolean(options!.cleanup, "cleanup");
  return new Promise((resolve, reject) => {
    const cleanUp = finished(stream, options ?? null, (error) => {
      if (cleansUp) cleanUp();
      if (error) reject(error);
      else resolve();
    });
  });
}

export function addAbortSignal<T>(signal: AbortSignal, stream: T): T {
  if (optionalSignal(signal, "signal") === undefined) host.refuseType("signal", "an instance of AbortSignal", signal);
  requireStream(stream);
  const abort = (): void => (stream as any)[isNodeStream(stream) ? "destroy" : WEB_FAIL](abortErrorOf(signal));
  if (signal.aborted) {
    abort();
  } else {
    const listener = addAbortListener(signal, abort);
    finished(stream, () => listener[Symbol.dispose]());
  }
  return stream;
}

/** What `await using` does with a stream. */
export function dispose(stream: any, isDone: boolean): Promise<null> {
  const cause = stream.destroyed || isDone ? null : new AbortError();
  if (!stream.destroyed) stream.destroy(cause);
  return new Promise((resolve, reject) => {
    finished(stream, (error) => (error && error !== cause ? reject(error) : resolve(null)));
  });
}
