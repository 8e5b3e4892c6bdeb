// The state of a readable side, and how chunks pass through it. Programs and packages read its fields by name.

import { StringDecoder } from "../../node/string_decoder.ts";
import { host } from "../arguments.ts";
import { Buffer } from "../buffer/typed.ts";
import { coded } from "../errors.ts";
import { errorOrDestroy } from "./destroy.ts";
import type { Readable, ReadableOptions } from "./readable.ts";
import { getDefaultHighWaterMark, highWaterMarkOf, requireEncoding, toBuffer, type SideState } from "./stream.ts";

const MAX_HIGH_WATER_MARK = 0x40000000;

export class ReadableState implements SideState {
  objectMode = false;
  highWaterMark = 0;
  /** The chunks from `bufferIndex` on are unread. */
  buffer: any[] = [];
  bufferIndex = 0;
  /** In bytes, in characters once there is a decoder, or in objects. */
  length = 0;
  pipes: any[] = [];
  /** The destinations that are full. */
  awaitDrainWriters: any[] | null = null;
  /** `null` until something asks for the data, or while a listener for `readable` does. */
  flowing: boolean | null = null;
  paused: boolean | null = null;
  /** `null` has been pushed. */
  ended = false;
  endEmitted = false;
  /** `_read` has been called and has not pushed yet. */
  reading = false;
  /** Inside `_read`, or before the first: events must wait for a tick. */
  sync = true;
  needReadable = false;
  emittedReadable = false;
  readableListening = false;
  dataListening = false;
  resumeScheduled = false;
  readingMore = false;
  dataEmitted = false;
  constructed = true;
  destroyed = false;
  errored: any = null;
  errorEmitted = false;
  closed = false;
  closeEmitted = false;
  emitClose = true;
  autoDestroy = true;
  defaultEncoding = "utf8";
  decoder: StringDecoder | null = null;
  encoding: string | null = null;
  readable: boolean | undefined = undefined;

  constructor(options: ReadableOptions | undefined | null, _stream: unknown, isDuplex: boolean) {
    if (options == null) {
      this.highWaterMark = getDefaultHighWaterMark(false);
      return;
    }
    this.objectMode = Boolean(options.objectMode || (isDuplex && options.readableObjectMode));
    const ofSide = isDuplex ? options.readableHighWaterMark : undefined;
    this.highWaterMark = highWaterMarkOf(options, ofSide, "readableHighWaterMark", this.objectMode);
    this.emitClose = options.emitClose !== false;
    this.autoDestroy = options.autoDestroy !== false;
    if (options.defaultEncoding != null) this.defaultEncoding = requireEncoding(options.defaultEncoding);
    if (options.encoding) {
      this.decoder = new StringDecoder(options.encoding);
      this.encoding = options.encoding;
    }
  }

  get pipesCount(): number {
    return this.pipes.length;
  }

  onConstructed(stream: Readable): void {
    if (this.needReadable) readAheadLater(stream, this);
  }
}

function hasRoom(state: ReadableState): boolean {
  return !state.ended && (state.length < state.highWaterMark || state.length === 0);
}

/** A chunk that is not bytes fails the stream, and gives `undefined`. */
function bytesOrFail(stream: Readable, chunk: unknown): Buffer | undefined {
  try {
    return toBuffer(chunk);
  } catch (error) {
    errorOrDestroy(stream, error);
    return undefined;
  }
}

export function push(stream: Readable, state: ReadableState, chunk: any, encoding: string | undefined): boolean {
  if (chunk === null) return pushEnd(stream, state);
  let isDecoded = state.objectMode && Boolean(encoding);
  if (!state.objectMode) {
    if (typeof chunk === "string") {
      isDecoded = state.encoding === (encoding || state.defaultEncoding);
      if (!isDecoded) chunk = Buffer.from(chunk, (encoding || state.defaultEncoding) as BufferEncoding);
    } else if (chunk !== undefined && (chunk = bytesOrFail(stream, chunk)) === undefined) {
      return false;
    }
    if (chunk === undefined || chunk.length === 0) return pushNothing(stream, state);
  }
  if (state.ended) {
    errorOrDestroy(stream, coded(Error, "ERR_STREAM_PUSH_AFTER_EOF", "stream.push() after EOF"));
    return false;
  }
  if (state.destroyed || state.errored) return false;
  if (state.decoder !== null && !isDecoded) {
    chunk = state.decoder.write(chunk);
    if (!state.objectMode && chunk.length === 0) return pushNothing(stream, state);
  }
  state.reading = false;
  addChunk(stream, state, chunk, false);
  return hasRoom(state);
}

function pushNothing(stream: Readable, state: ReadableState): boolean {
  state.reading = false;
  readAheadLater(stream, state);
  return hasRoom(state);
}

function pushEnd(stream: Readable, state: ReadableState): boolean {
  state.reading = false;
  if (state.ended) return false;
  const rest = state.decoder === null ? "" : state.decoder.end();
  if (rest !== "") {
    state.buffer.push(rest);
    state.length += state.objectMode ? 1 : rest.length;
  }
  state.ended = true;
  if (state.sync) {
    announceLater(stream, state);
  } else {
    state.needReadable = false;
    state.emittedReadable = true;
    announce(stream, state);
  }
  return false;
}

export function unshift(stream: Readable, state: ReadableState, chunk: any, encoding: string | undefined): boolean {
  if (chunk === null) return pushEnd(stream, state);
  if (!state.objectMode) {
    if (typeof chunk === "string") {
      const given = (encoding || state.defaultEncoding) as BufferEncoding;
      if (state.encoding !== given) chunk = Buffer.from(chunk, given);
      if (state.encoding !== given && state.encoding !== null) chunk = chunk.toString(state.encoding);
    } else if (chunk !== undefined && (chunk = bytesOrFail(stream, chunk)) === undefined) {
      return false;
    }
    if (chunk === undefined || chunk.length === 0) return hasRoom(state);
  }
  if (state.endEmitted) {
    errorOrDestroy(stream, coded(Error, "ERR_STREAM_UNSHIFT_AFTER_END_EVENT", "stream.unshift() after end event"));
  } else if (state.destroyed || state.errored) {
    return false;
  } else {
    addChunk(stream, state, chunk, true);
  }
  return hasRoom(state);
}

function addChunk(stream: Readable, state: ReadableState, chunk: any, isFirst: boolean): void {
  if (state.flowing && state.dataListening && !state.sync && state.length === 0) {
    state.awaitDrainWriters = null;
    state.dataEmitted = true;
    stream.emit("data", chunk);
  } else {
    state.length += state.objectMode ? 1 : chunk.length;
    if (!isFirst) state.buffer.push(chunk);
    else if (state.bufferIndex > 0) state.buffer[--state.bufferIndex] = chunk;
    else state.buffer.unshift(chunk);
    if (state.needReadable) announceLater(stream, state);
  }
  readAheadLater(stream, state);
}

export function setEncoding(state: ReadableState, encoding: string | null | undefined): void {
  const decoder = (state.decoder = new StringDecoder(encoding));
  state.encoding = decoder.encoding;
  let text = "";
  for (const chunk of state.buffer.slice(state.bufferIndex)) text += decoder.write(chunk);
  state.buffer = text === "" ? [] : [text];
  state.bufferIndex = 0;
  state.length = text.length;
}

/** How much a request for `size` can have now. NaN asks for whatever there is. */
function available(state: ReadableState, size: number): number {
  if (size <= 0 || (state.length === 0 && state.ended)) return 0;
  if (state.objectMode) return 1;
  if (size !== size) return state.flowing && state.length > 0 ? state.buffer[state.bufferIndex].length : state.length;
  return size <= state.length ? size : state.ended ? state.length : 0;
}

export function read(stream: Readable, state: ReadableState, wanted: any): any {
  const size = wanted === undefined ? NaN : Number.isInteger(wanted) ? wanted : Number.parseInt(wanted, 10);
  if (size > state.highWaterMark) {
    if (size > MAX_HIGH_WATER_MARK) host.refuseRange("size", "<= 1GiB", size);
    state.highWaterMark = 1 << (32 - Math.clz32(size - 1));
  }
  if (size !== 0) state.emittedReadable = false;
  if (size === 0 && state.needReadable && (state.ended || state.length >= Math.max(state.highWaterMark, 1))) {
    if (state.length === 0 && state.ended) endLater(stream, state);
    else announceLater(stream, state);
    return null;
  }
  let count = available(state, size);
  if (count === 0 && state.ended) {
    if (state.length === 0) endLater(stream, state);
    return null;
  }
  const runsLow = state.needReadable || state.length === 0 || state.length - count < state.highWaterMark;
  if (runsLow && !state.reading && !state.ended && !state.destroyed && !state.errored && state.constructed) {
    askSource(stream, state);
    if (!state.reading) count = available(state, size);
  }
  const chunk = count > 0 ? take(state, count) : null;
  if (chunk === null) {
    if (state.length <= state.highWaterMark) state.needReadable = true;
    count = 0;
  } else {
    state.length -= count;
    state.awaitDrainWriters = null;
  }
  if (state.length === 0) {
    if (!state.ended) state.needReadable = true;
    else if (size !== count) endLater(stream, state);
  }
  if (chunk !== null && !state.errorEmitted && !state.closeEmitted) {
    state.dataEmitted = true;
    stream.emit("data", chunk);
  }
  return chunk;
}

function askSource(stream: Readable, state: ReadableState): void {
  state.reading = state.sync = true;
  if (state.length === 0) state.needReadable = true;
  try {
    stream._read(state.highWaterMark);
  } catch (error) {
    errorOrDestroy(stream, error);
  }
  state.sync = false;
}

function takeFirst(state: ReadableState): any {
  const { buffer } = state;
  const chunk = buffer[state.bufferIndex];
  buffer[state.bufferIndex++] = null;
  if (state.bufferIndex === buffer.length) {
    buffer.length = state.bufferIndex = 0;
  } else if (state.bufferIndex > 1024 && state.bufferIndex * 2 > buffer.length) {
    buffer.splice(0, state.bufferIndex);
    state.bufferIndex = 0;
  }
  return chunk;
}

/** The first chunk, or as much of it as `count`. */
function takeUpTo(state: ReadableState, count: number): any {
  const first = state.buffer[state.bufferIndex];
  if (first.length <= count) return takeFirst(state);
  state.buffer[state.bufferIndex] = first.slice(count);
  return first.slice(0, count);
}

/** Removes so much from the front of the buffer, and leaves `length` to the caller. */
export function take(state: ReadableState, count: number): any {
  if (state.length === 0) return null;
  if (state.objectMode) return takeFirst(state);
  const first = takeUpTo(state, count);
  if (first.length === count) return state.decoder === null ? first : `${first}`;
  const parts = [first];
  for (let missing = count - first.length; missing > 0; missing -= parts[parts.length - 1].length) {
    parts.push(takeUpTo(state, missing));
  }
  return state.decoder === null ? Buffer.concat(parts, count) : parts.join("");
}

/** Emits `readable` in a tick, unless that is already due. */
export function announceLater(stream: Readable, state: ReadableState): void {
  state.needReadable = false;
  if (state.emittedReadable) return;
  state.emittedReadable = true;
  process.nextTick(() => announce(stream, state));
}

function announce(stream: Readable, state: ReadableState): void {
  if (!state.destroyed && !state.errored && (state.length > 0 || state.ended)) {
    stream.emit("readable");
    state.emittedReadable = false;
  }
  if (!state.flowing && !state.ended && state.length <= state.highWaterMark) state.needReadable = true;
  flow(stream, state);
}

/** Fills the buffer up to its mark, in a tick. */
function readAheadLater(stream: Readable, state: ReadableState): void {
  if (state.readingMore || state.reading || !state.constructed) return;
  state.readingMore = true;
  process.nextTick(() => {
    while (!state.ended && !state.reading) {
      const before = state.length;
      if (before >= state.highWaterMark && !(state.flowing && before === 0)) break;
      stream.read(0);
      if (state.length === before) break;
    }
    state.readingMore = false;
  });
}

function flow(stream: Readable, state: ReadableState): void {
  while (state.flowing && stream.read() !== null);
}

export function resumeLater(stream: Readable, state: ReadableState): void {
  if (state.resumeScheduled) return;
  state.resumeScheduled = true;
  process.nextTick(() => {
    if (!state.reading) stream.read(0);
    state.resumeScheduled = false;
    stream.emit("resume");
    flow(stream, state);
    if (state.flowing && !state.reading) stream.read(0);
  });
}

function endLater(stream: Readable, state: ReadableState): void {
  if (state.endEmitted) return;
  state.ended = true;
  process.nextTick(() => end(stream, state));
}

function end(stream: any, state: ReadableState): void {
  // `unshift` may have put something back meanwhile.
  if (state.errored || state.closeEmitted || state.endEmitted || state.length > 0) return;
  state.endEmitted = true;
  stream.emit("end");
  if (stream.allowHalfOpen === false && stream.writable) {
    process.nextTick(() => stream.writable && !stream.writableEnded && !stream.destroyed && stream.end());
  } else if (state.autoDestroy) {
    const writing = stream._writableState;
    if (!writing || (writing.autoDestroy && (writing.finished || writing.writable === false))) stream.destroy();
  }
}
