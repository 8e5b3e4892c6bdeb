import { requireObject } from "../arguments.ts";
import { callable } from "../callable.ts";
import { notImplemented } from "../errors.ts";
import {
  captureRejectionSymbol,
  EventEmitter,
  initializeWithKeys,
  type EventName,
  type Listener,
} from "../events/emitter.ts";
import { requireFunction } from "../validate.ts";
import { beginConstruction, destroyAny, destroyStream, errorOrDestroy, undestroy } from "./destroy.ts";
import { addAbortSignal, dispose } from "./finished.ts";
import { iterate, streamOf } from "./iterate.ts";
import { drop, filter, flatMap, map, reduce, search, takeFirst, toArray } from "./operators.ts";
import type { Operation, OperatorOptions } from "./operators.ts";
import { pipe, unpipe } from "./pipe.ts";
import { announceLater, push, read, ReadableState, resumeLater, setEncoding, unshift } from "./reading.ts";
import { Stream, type Callback, type StreamOptions } from "./stream.ts";

export interface ReadableOptions extends StreamOptions {
  encoding?: string;
  readableObjectMode?: boolean;
  readableHighWaterMark?: number;
  read?(this: any, size: number): void;
}

const { on, removeListener, removeAllListeners } = EventEmitter.prototype;

class ReadableMembers extends Stream {
  declare _readableState: ReadableState;
  _construct?(callback: Callback): void;

  static ReadableState = ReadableState;

  static from = (iterable: any, options?: ReadableOptions): Readable => streamOf(Readable, iterable, options);

  static wrap = (source: any, options?: ReadableOptions): Readable => {
    const objectMode = source.readableObjectMode ?? source.objectMode ?? true;
    function destroy(error: unknown, callback: Callback): void {
      destroyAny(source, error);
      callback(error);
    }
    return new Readable({ objectMode, ...options, destroy }).wrap(source);
  };

  constructor(options?: ReadableOptions) {
    super(options);
  }

  _read(_size: number): void {
    throw notImplemented("_read()");
  }

  _destroy(error: any, callback: Callback): void {
    callback(error);
  }

  _undestroy(): void {
    undestroy(this);
  }

  destroy(error?: any, callback?: Callback): this {
    destroyStream(this, error, callback);
    return this;
  }

  push(chunk: any, encoding?: string): boolean {
    return push(this, this._readableState, chunk, encoding);
  }

  unshift(chunk: any, encoding?: string): boolean {
    return unshift(this, this._readableState, chunk, encoding);
  }

  read(size?: number): any {
    return read(this, this._readableState, size);
  }

  setEncoding(encoding?: string | null): this {
    setEncoding(this._readableState, encoding);
    return this;
  }

  isPaused(): boolean {
    const state = this._readableState;
    return state.paused === true || state.flowing === false;
  }

  pause(): this {
    const state = this._readableState;
    if (state.flowing !== false) {
      state.flowing = false;
      this.emit("pause");
    }
    state.paused = true;
    return this;
  }

  resume(): this {
    const state = this._readableState;
    if (!state.flowing) {
      state.flowing = !state.readableListening;
      resumeLater(this, state);
    }
    state.paused = false;
    return this;
  }

  override pipe<T>(destination: T, options?: { end?: boolean }): T {
    pipe(this, destination, options);
    return destination;
  }

  unpipe(destination?: unknown): this {
    unpipe(this, destination);
    return this;
  }

  override on(type: EventName, listener: Listener): this {
    on.call(this, type, listener);
    const state = this._readableState;
    if (type === "data") {
      state.dataListening = true;
      state.readableListening ||= this.listenerCount("readable") > 0;
      if (state.flowing !== false) this.resume();
    } else if (type === "readable" && !state.endEmitted && !state.readableListening) {
      state.readableListening = state.needReadable = true;
      state.flowing = state.emittedReadable = false;
      if (state.length > 0) announceLater(this, state);
      else if (!state.reading) process.nextTick(() => this.read(0));
    }
    return this;
  }

  override removeListener(type: EventName, listener: Listener): this {
    removeListener.call(this, type, listener);
    if (type === "readable") process.nextTick(reviewListeners, this);
    else if (type === "data" && this.listenerCount("data") === 0) this._readableState.dataListening = false;
    return this;
  }

  override removeAllListeners(...args: [type?: EventName]): this {
    removeAllListeners.apply(this, args);
    if (args[0] === "readable" || args[0] === undefined) process.nextTick(reviewListeners, this);
    return this;
  }

  /** Takes its data from a stream of the oldest kind. */
  wrap(source: any): this {
    let isPaused = false;
    source.on("data", (chunk: unknown) => {
      if (this.push(chunk) || !source.pause) return;
      isPaused = true;
      source.pause();
    });
    source.on("end", () => this.push(null));
    source.on("error", (error: unknown) => errorOrDestroy(this, error));
    source.on("close", () => this.destroy());
    source.on("destroy", () => this.destroy());
    this._read = (): void => {
      if (!isPaused || !source.resume) return;
      isPaused = false;
      source.resume();
    };
    for (const key of Object.keys(source)) {
      const own = this as any;
      if (own[key] === undefined && typeof source[key] === "function") own[key] = source[key].bind(source);
    }
    return this;
  }

  iterator(options: { destroyOnReturn?: boolean } = {}): AsyncGenerator<any, void, unknown> {
    const destroysOnReturn = requireObject(options, "options").destroyOnReturn !== false;
    const stream = typeof this.read === "function" ? this : Readable.wrap(this, { objectMode: true });
    return Object.assign(iterate(stream, destroysOnReturn), { stream });
  }

  [Symbol.asyncIterator](): AsyncGenerator<any, void, unknown> {
    return ReadableMembers.prototype.iterator.call(this);
  }

  async [Symbol.asyncDispose](): Promise<void> {
    await dispose(this, this.readableEnded);
  }

  [captureRejectionSymbol](error: unknown): void {
    this.destroy(error);
  }

  map(operation: Operation, options?: OperatorOptions): Readable {
    return Readable.from(map(this, operation, options));
  }

  filter(test: Operation, options?: OperatorOptions): Readable {
    return Readable.from(filter(this, test, options));
  }

  flatMap(operation: Operation, options?: OperatorOptions): Readable {
    return Readable.from(flatMap(this, operation, options));
  }

  drop(count: number, options?: OperatorOptions): Readable {
    return Readable.from(drop(this, count, options));
  }

  take(count: number, options?: OperatorOptions): Readable {
    return Readable.from(takeFirst(this, count, options));
  }

  async find(test: Operation, options?: OperatorOptions): Promise<any> {
    return (await search(this, test, options))[0];
  }

  async some(test: Operation, options?: OperatorOptions): Promise<boolean> {
    return (await search(this, test, options)).length > 0;
  }

  async every(test: Operation, options?: OperatorOptions): Promise<boolean> {
    requireFunction(test, "fn");
    return (await search(this, async (item, context) => !(await test(item, context)), options)).length === 0;
  }

  async forEach(action: Operation, options?: OperatorOptions): Promise<void> {
    requireFunction(action, "fn");
    await search(this, async (item, context) => void (await action(item, context)), options);
  }

  reduce(reducer: (sum: any, item: any) => unknown, ...rest: [initial?: unknown, options?: OperatorOptions]): any {
    return reduce(this, reducer, rest.slice(0, 1), rest[1]);
  }

  toArray(options?: OperatorOptions): Promise<any[]> {
    return toArray(this, options);
  }

  // The accessors also run on prototypes and on objects whose constructor has not run, which have no state.

  get readable(): boolean {
    const state = this._readableState;
    return (
      state !== undefined && state.readable !== false && !state.destroyed && !state.errorEmitted && !state.endEmitted
    );
  }

  set readable(value: boolean) {
    if (this._readableState) this._readableState.readable = Boolean(value);
  }

  get readableDidRead(): boolean {
    return this._readableState?.dataEmitted;
  }

  get readableAborted(): boolean {
    const state = this._readableState;
    return Boolean(state && state.readable !== false && (state.destroyed || state.errored) && !state.endEmitted);
  }

  get readableHighWaterMark(): number {
    return this._readableState?.highWaterMark;
  }

  get readableBuffer(): unknown[] {
    return this._readableState?.buffer.slice(this._readableState.bufferIndex);
  }

  get readableFlowing(): boolean | null {
    return this._readableState?.flowing;
  }

  set readableFlowing(value: boolean | null) {
    if (this._readableState) this._readableState.flowing = value;
  }

  get readableLength(): number {
    return this._readableState?.length;
  }

  get readableObjectMode(): boolean {
    return this._readableState?.objectMode ?? false;
  }

  get readableEncoding(): string | null {
    return this._readableState?.encoding ?? null;
  }

  get readableEnded(): boolean {
    return this._readableState?.endEmitted ?? false;
  }

  get errored(): any {
    return this._readableState?.errored ?? null;
  }

  get closed(): boolean {
    return this._readableState?.closed ?? false;
  }

  get destroyed(): boolean {
    return this._readableState?.destroyed ?? false;
  }

  set destroyed(value: boolean) {
    if (this._readableState) this._readableState.destroyed = value;
  }
}

ReadableMembers.prototype.addListener = ReadableMembers.prototype.on;
ReadableMembers.prototype.off = ReadableMembers.prototype.removeListener;

/** Once nothing listens for `readable`, the stream flows if something listens for `data`. */
function reviewListeners(stream: Readable): void {
  const state = stream._readableState;
  state.readableListening = stream.listenerCount("readable") > 0;
  if (state.resumeScheduled && state.paused === false) state.flowing = true;
  else if (state.dataListening) stream.resume();
  else if (!state.readableListening) state.flowing = null;
}

export type Readable = ReadableMembers;
export const Readable = callable(ReadableMembers, function Readable(this: any, options?: ReadableOptions): unknown {
  if (!(this instanceof ReadableMembers)) return new (Readable as any)(options);
  this._events ??= { close: undefined, error: undefined, data: undefined, end: undefined, readable: undefined };
  this._readableState = new ReadableState(options, this, false);
  initializeWithKeys(this, options);
  if (options) {
    if (typeof options.read === "function") this._read = options.read;
    if (typeof options.destroy === "function") this._destroy = options.destroy;
    if (typeof options.construct === "function") this._construct = options.construct;
  }
  if (this._construct != null) beginConstruction(this);
  if (options?.signal) addAbortSignal(options.signal, this);
  return undefined;
});
