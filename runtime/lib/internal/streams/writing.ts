// The state of a writable side, and how chunks pass through it. Programs and packages read its fields by name.

import { Buffer } from "../buffer/typed.ts";
import { coded } from "../errors.ts";
import { errorOrDestroy, noteError } from "./destroy.ts";
import { alreadyDestroyed, multipleCallback, nullValue, writeAfterEnd } from "./errors.ts";
import { getDefaultHighWaterMark, highWaterMarkOf, nothing, requireEncoding, toBuffer } from "./stream.ts";
import type { Callback, SideState } from "./stream.ts";
import type { Writable, WritableOptions } from "./writable.ts";

export interface PendingWrite {
  chunk: any;
  encoding: string;
  callback: Callback;
}

/** Writes that were done at once, with one callback, share one tick. */
interface Completions {
  count: number;
  callback: Callback;
}

export class WritableState implements SideState {
  objectMode = false;
  highWaterMark = 0;
  decodeStrings = true;
  defaultEncoding = "utf8";
  /** Of all that has not been written yet, in bytes, characters or objects. */
  length = 0;
  corked = 0;
  /** The writes from `bufferedIndex` on wait for their turn. */
  buffered: PendingWrite[] = [];
  bufferedIndex = 0;
  bufferProcessing = false;
  /** `_write` has been called and has not called back yet. */
  writing = false;
  /** Inside `_write` or `_final`: callbacks must wait for a tick. */
  sync = true;
  /** What `_write` is given. */
  onwrite: Callback;
  writecb: Callback | null = null;
  writelen = 0;
  completions: Completions | null = null;
  /** The callbacks that must run before `finish`. */
  pendingcb = 0;
  needDrain = false;
  ending = false;
  ended = false;
  finalCalled = false;
  prefinished = false;
  finished = false;
  /** The callbacks of `end`. */
  onFinished: Callback[] | null = null;
  constructed = true;
  destroyed = false;
  errored: any = null;
  errorEmitted = false;
  closed = false;
  closeEmitted = false;
  emitClose = true;
  autoDestroy = true;
  writable: boolean | undefined = undefined;

  constructor(options: WritableOptions | undefined | null, stream: Writable, isDuplex: boolean) {
    this.onwrite = (error) => onWritten(stream, this, error);
    if (options == null) {
      this.highWaterMark = getDefaultHighWaterMark(false);
      return;
    }
    this.objectMode = Boolean(options.objectMode || (isDuplex && options.writableObjectMode));
    const ofSide = isDuplex ? options.writableHighWaterMark : undefined;
    this.highWaterMark = highWaterMarkOf(options, ofSide, "writableHighWaterMark", this.objectMode);
    this.decodeStrings = options.decodeStrings !== false;
    this.emitClose = options.emitClose !== false;
    this.autoDestroy = options.autoDestroy !== false;
    if (options.defaultEncoding != null) this.defaultEncoding = requireEncoding(options.defaultEncoding);
  }

  getBuffer(): PendingWrite[] {
    return this.buffered.slice(this.bufferedIndex);
  }

  get bufferedRequestCount(): number {
    return this.buffered.length - this.bufferedIndex;
  }

  onConstructed(stream: Writable): void {
    if (!this.writing) writeBuffered(stream, this);
    if (this.ending) finishIfDone(stream, this, false);
  }
}

function hasBuffered(state: WritableState): boolean {
  return state.buffered.length > state.bufferedIndex;
}

/** Says whether there is room for more, or gives the error of a stream that takes no more. */
export function write(
  stream: Writable,
  state: WritableState,
  chunk: any,
  encoding: any,
  callback: Callback,
): boolean | Error {
  if (chunk === null) throw nullValue();
  if (!state.objectMode) {
    if (!encoding) encoding = state.defaultEncoding;
    else if (encoding !== "utf8" && encoding !== "buffer") requireEncoding(encoding);
    if (typeof chunk !== "string" || state.decodeStrings) {
      chunk = typeof chunk === "string" ? Buffer.from(chunk, encoding) : toBuffer(chunk);
      encoding = "buffer";
    }
  }
  if (state.ending || state.destroyed) {
    const error = state.ending ? writeAfterEnd() : alreadyDestroyed("write");
    process.nextTick(callback, error);
    errorOrDestroy(stream, error, true);
    return error;
  }
  const size = state.objectMode ? 1 : chunk.length;
  state.pendingcb++;
  state.length += size;
  if (state.writing || state.corked > 0 || state.errored || !state.constructed) {
    state.buffered.push({ chunk, encoding, callback });
  } else {
    beginWrite(state, size, callback);
    stream._write(chunk, encoding, state.onwrite);
    state.sync = false;
  }
  const hasRoom = state.length < state.highWaterMark || state.length === 0;
  if (!hasRoom) state.needDrain = true;
  return hasRoom && !state.errored && !state.destroyed;
}

function beginWrite(state: WritableState, size: number, callback: Callback): void {
  state.writelen = size;
  state.writecb = callback;
  state.writing = state.sync = true;
}

function onWritten(stream: Writable, state: WritableState, error: unknown): void {
  const callback = state.writecb;
  if (callback === null) return errorOrDestroy(stream, multipleCallback());
  const isSync = state.sync;
  state.writecb = null;
  state.writing = false;
  state.length -= state.writelen;
  state.writelen = 0;
  if (error) {
    noteError(stream, error);
    if (isSync) process.nextTick(failWrite, stream, state, error, callback);
    else failWrite(stream, state, error, callback);
    return;
  }
  if (hasBuffered(state)) writeBuffered(stream, state);
  if (isSync) completeLater(stream, state, callback);
  else complete(stream, state, 1, callback);
}

function completeLater(stream: Writable, state: WritableState, callback: Callback): void {
  if (state.completions?.callback === callback) {
    state.completions.count++;
  } else if (callback !== nothing || state.destroyed || (state.needDrain && state.length === 0)) {
    const completions = (state.completions = { count: 1, callback });
    process.nextTick(() => {
      state.completions = null;
      complete(stream, state, completions.count, callback);
    });
  } else {
    // Nobody could tell that the tick is left out.
    state.pendingcb--;
    if (state.ending) finishIfDone(stream, state, true);
  }
}

function complete(stream: Writable, state: WritableState, count: number, callback: Callback): void {
  if (state.needDrain && state.length === 0 && !state.ending && !state.destroyed) {
    state.needDrain = false;
    stream.emit("drain");
  }
  for (; count > 0; count--) {
    state.pendingcb--;
    callback(null);
  }
  if (state.destroyed) failBuffered(state);
  if (state.ending) finishIfDone(stream, state, true);
}

function failWrite(stream: Writable, state: WritableState, error: unknown, callback: Callback): void {
  state.pendingcb--;
  callback(error);
  failBuffered(state);
  errorOrDestroy(stream, error);
}

function takeBuffered(state: WritableState): PendingWrite[] {
  const writes = state.bufferedIndex === 0 ? state.buffered : state.getBuffer();
  state.buffered = [];
  state.bufferedIndex = 0;
  return writes;
}

/** Tells the callbacks that wait that their turn will never come. */
export function failBuffered(state: WritableState): void {
  if (state.writing) return;
  for (const { chunk, callback } of takeBuffered(state)) {
    state.length -= state.objectMode ? 1 : chunk.length;
    callback(state.errored ?? alreadyDestroyed("write"));
  }
  if (state.onFinished !== null) callEndCallbacks(state, state.errored ?? alreadyDestroyed("end"));
}

function callEndCallbacks(state: WritableState, error: unknown): void {
  const callbacks = state.onFinished;
  state.onFinished = null;
  if (callbacks !== null) for (const callback of callbacks) callback(error);
}

export function writeBuffered(stream: Writable, state: WritableState): void {
  if (state.corked > 0 || state.bufferProcessing || state.destroyed || !state.constructed) return;
  state.bufferProcessing = true;
  if (state.buffered.length - state.bufferedIndex > 1 && stream._writev) writeTogether(stream, state);
  else if (hasBuffered(state)) writeOneByOne(stream, state);
  state.bufferProcessing = false;
}

function writeTogether(stream: Writable, state: WritableState): void {
  const writes: PendingWrite[] & { allBuffers?: boolean } = takeBuffered(state);
  const callbacks: Callback[] = [];
  let allBuffers = true;
  for (const { encoding, callback } of writes) {
    if (callback !== nothing) callbacks.push(callback);
    if (encoding !== "buffer") allBuffers = false;
  }
  writes.allBuffers = allBuffers;
  state.pendingcb -= writes.length - 1;
  const callAll = (error: unknown): void => callbacks.forEach((callback) => callback(error));
  beginWrite(state, state.length, callbacks.length === 0 ? nothing : callAll);
  stream._writev!(writes, state.onwrite);
  state.sync = false;
}

function writeOneByOne(stream: Writable, state: WritableState): void {
  do {
    const { chunk, encoding, callback } = state.buffered[state.bufferedIndex];
    state.buffered[state.bufferedIndex++] = null!;
    beginWrite(state, state.objectMode ? 1 : chunk.length, callback);
    if (state.destroyed) state.onwrite(alreadyDestroyed("write"));
    else stream._write(chunk, encoding, state.onwrite);
    state.sync = false;
  } while (hasBuffered(state) && !state.writing);
  if (state.bufferedIndex * 2 >= state.buffered.length) state.buffered = takeBuffered(state);
}

export function end(stream: Writable, state: WritableState, chunk: any, encoding: any, callback: any): void {
  let error: unknown;
  if (chunk != null) {
    const outcome = write(stream, state, chunk, encoding, nothing);
    if (typeof outcome !== "boolean") error = outcome;
  }
  if (state.corked > 0) {
    state.corked = 1;
    stream.uncork();
  }
  if (!error && !state.ending && !state.errored) {
    state.ending = true;
    finishIfDone(stream, state, true);
    state.ended = true;
  } else if (!error && typeof callback === "function") {
    if (state.finished)
      error = coded(Error, "ERR_STREAM_ALREADY_FINISHED", "Cannot call end after a stream was finished");
    else if (state.destroyed) error = alreadyDestroyed("end");
  }
  if (typeof callback !== "function") return;
  if (error || state.errored || state.finished) process.nextTick(callback, error ?? state.errored);
  else (state.onFinished ??= []).push(callback);
}

function canFinish(state: WritableState): boolean {
  const isIdle = state.constructed && !state.writing && state.length === 0 && !hasBuffered(state);
  const isBroken = state.destroyed || state.errored || state.errorEmitted || state.closeEmitted;
  return state.ending && isIdle && !state.finished && !isBroken;
}

function finishIfDone(stream: Writable, state: WritableState, isSync: boolean): void {
  if (!canFinish(state)) return;
  if (!state.prefinished && !state.finalCalled) {
    if (typeof stream._final === "function") callFinal(stream, state);
    else prefinish(stream, state);
  }
  if (state.pendingcb !== 0 || !(isSync || canFinish(state))) return;
  state.pendingcb++;
  if (isSync) process.nextTick(() => finishUnlessBroken(stream, state));
  else finish(stream, state);
}

function prefinish(stream: Writable, state: WritableState): void {
  state.prefinished = true;
  stream.emit("prefinish");
}

function callFinal(stream: Writable, state: WritableState): void {
  let isDone = false;
  function done(error: unknown): void {
    if (isDone) return errorOrDestroy(stream, error ?? multipleCallback());
    isDone = true;
    state.pendingcb--;
    if (error) {
      callEndCallbacks(state, error);
      errorOrDestroy(stream, error, state.sync);
    } else if (canFinish(state)) {
      prefinish(stream, state);
      state.pendingcb++;
      process.nextTick(() => finish(stream, state));
    }
  }
  state.finalCalled = state.sync = true;
  state.pendingcb++;
  try {
    stream._final!(done);
  } catch (error) {
    done(error);
  }
  state.sync = false;
}

function finishUnlessBroken(stream: Writable, state: WritableState): void {
  if (canFinish(state)) finish(stream, state);
  else state.pendingcb--;
}

function finish(stream: any, state: WritableState): void {
  state.pendingcb--;
  state.finished = true;
  callEndCallbacks(state, null);
  stream.emit("finish");
  if (!state.autoDestroy) return;
  const reading = stream._readableState;
  if (!reading || (reading.autoDestroy && (reading.endEmitted || reading.readable === false))) stream.destroy();
}
