// The beginning and the end of a stream's life, for both of its sides at once.

import { AbortError } from "../errors.ts";
import { combineErrors, multipleCallback } from "./errors.ts";
import { isClientRequest, isDestroyed, isReadable, isServerRequest, isWritable } from "./status.ts";
import type { Callback, SideState } from "./stream.ts";

interface Sided {
  _readableState?: SideState;
  _writableState?: SideState;
  _construct?(callback: Callback): void;
  _destroy(error: any, callback: Callback): void;
  destroy(error?: any): unknown;
  emit(type: string, ...args: unknown[]): boolean;
}

/** The calls of `destroy` that wait for `_construct`. */
const postponed = new WeakMap<Sided, (error: unknown) => void>();

/** Keeps the first error. */
export function noteError(stream: Sided, error: unknown): void {
  if (!error) return;
  const reading = stream._readableState;
  const writing = stream._writableState;
  if (writing && !writing.errored) writing.errored = error;
  if (reading && !reading.errored) reading.errored = error;
}

export function destroyStream(stream: Sided, error: unknown, callback: Callback | undefined): void {
  const reading = stream._readableState;
  const writing = stream._writableState;
  if (writing?.destroyed || reading?.destroyed) {
    if (typeof callback === "function") callback();
    return;
  }
  noteError(stream, error);
  if (writing) writing.destroyed = true;
  if (reading) reading.destroyed = true;
  if ((writing ?? reading)!.constructed) release(stream, error, callback);
  else postponed.set(stream, (later) => release(stream, combineErrors(later, error), callback));
}

function release(stream: Sided, cause: unknown, callback: Callback | undefined): void {
  let isDone = false;
  function done(error: unknown): void {
    if (isDone) return;
    isDone = true;
    noteError(stream, error);
    if (stream._writableState) stream._writableState.closed = true;
    if (stream._readableState) stream._readableState.closed = true;
    if (typeof callback === "function") callback(error);
    process.nextTick(() => {
      if (error) emitError(stream, error);
      emitClose(stream);
    });
  }
  try {
    stream._destroy(cause || null, done);
  } catch (error) {
    done(error);
  }
}

function emitClose(stream: Sided): void {
  const reading = stream._readableState;
  const writing = stream._writableState;
  if (writing) writing.closeEmitted = true;
  if (reading) reading.closeEmitted = true;
  if (writing?.emitClose || reading?.emitClose) stream.emit("close");
}

function emitError(stream: Sided, error: unknown): void {
  const reading = stream._readableState;
  const writing = stream._writableState;
  if (writing?.errorEmitted || reading?.errorEmitted) return;
  if (writing) writing.errorEmitted = true;
  if (reading) reading.errorEmitted = true;
  stream.emit("error", error);
}

/** Destroys the stream, or without `autoDestroy` only emits the error: in a tick if `isSync`. */
export function errorOrDestroy(stream: Sided, error: unknown, isSync: boolean = false): void {
  const reading = stream._readableState;
  const writing = stream._writableState;
  if (writing?.destroyed || reading?.destroyed) return;
  if (reading?.autoDestroy || writing?.autoDestroy) {
    stream.destroy(error);
  } else if (error) {
    noteError(stream, error);
    if (isSync) process.nextTick(emitError, stream, error);
    else emitError(stream, error);
  }
}

/** Makes a stream usable again, as a socket is when it reconnects. */
export function undestroy(stream: any): void {
  const fresh = { constructed: true, destroyed: false, closed: false, closeEmitted: false, errorEmitted: false };
  const reading = stream._readableState;
  const writing = stream._writableState;
  if (reading) {
    const ended = reading.readable === false;
    Object.assign(reading, fresh, { errored: null, reading: false, ended, endEmitted: ended });
  }
  if (writing) {
    const ended = writing.writable === false;
    const progress = { finalCalled: false, prefinished: false, ended, ending: ended, finished: ended };
    Object.assign(writing, fresh, { errored: null }, progress);
  }
}

/** Holds back reading, writing and destroying until `_construct` has called back. */
export function beginConstruction(stream: Sided): void {
  const sides = [stream._readableState, stream._writableState].filter((side) => side !== undefined);
  for (const side of sides) side.constructed = false;
  let isDone = false;
  function done(error: unknown): void {
    if (isDone) return errorOrDestroy(stream, error ?? multipleCallback());
    isDone = true;
    for (const side of sides) side.constructed = true;
    if (sides.at(-1)!.destroyed) postponed.get(stream)?.(error);
    else if (error) errorOrDestroy(stream, error, true);
    else for (const side of sides) side.onConstructed(stream);
  }
  process.nextTick(() => {
    try {
      stream._construct!((error) => process.nextTick(done, error));
    } catch (error) {
      process.nextTick(done, error);
    }
  });
}

/** Destroys a stream of any origin. One that is still in use gets an `AbortError` if there is no other. */
export function destroyAny(stream: any, error?: unknown): void {
  if (!stream || isDestroyed(stream)) return;
  if (!error && (isReadable(stream) || isWritable(stream))) error = new AbortError();
  if (isServerRequest(stream)) {
    // The response still needs the socket.
    stream.socket = null;
    stream.destroy(error);
  } else if (isClientRequest(stream)) {
    stream.abort();
  } else if (isClientRequest(stream.req)) {
    stream.req.abort();
  } else if (typeof stream.destroy === "function") {
    stream.destroy(error);
  } else if (typeof stream.close === "function") {
    stream.close();
  } else {
    if (error) process.nextTick(() => stream.emit("error", error));
    process.nextTick(() => stream.emit("close"));
  }
  if (!stream.destroyed) stream[Symbol.for("nodejs.stream.destroyed")] = true;
}
