import { callable } from "../callable.ts";
import { coded, notImplemented } from "../errors.ts";
import { captureRejectionSymbol, initializeWithKeys } from "../events/emitter.ts";
import { beginConstruction, destroyStream, errorOrDestroy, undestroy } from "./destroy.ts";
import { addAbortSignal, dispose } from "./finished.ts";
import { nothing, requireEncoding, Stream, type Callback, type StreamOptions } from "./stream.ts";
import { end, failBuffered, WritableState, write, writeBuffered, type PendingWrite } from "./writing.ts";

export interface WritableOptions extends StreamOptions {
  decodeStrings?: boolean;
  writableObjectMode?: boolean;
  writableHighWaterMark?: number;
  write?(this: any, chunk: any, encoding: any, callback: Callback): void;
  writev?(this: any, writes: any[], callback: Callback): void;
  final?(this: any, callback: Callback): void;
}

/** The members that a duplex stream has too. */
export interface WritableSide {
  _writableState: WritableState;
  _write(chunk: any, encoding: any, callback: Callback): void;
  _writev?(writes: any[], callback: Callback): void;
  _final?(callback: Callback): void;
  write(chunk: any, encoding?: any, callback?: Callback): boolean;
  end(chunk?: any, encoding?: any, callback?: Callback): this;
  cork(): void;
  uncork(): void;
  setDefaultEncoding(encoding: string): this;
  writable: boolean;
  readonly writableAborted: boolean;
  readonly writableBuffer: PendingWrite[];
  readonly writableCorked: number;
  readonly writableEnded: boolean;
  readonly writableFinished: boolean;
  readonly writableHighWaterMark: number;
  readonly writableLength: number;
  readonly writableNeedDrain: boolean;
  readonly writableObjectMode: boolean;
}

class WritableMembers extends Stream implements WritableSide {
  declare _writableState: WritableState;
  _construct?(callback: Callback): void;
  _writev?(writes: any[], callback: Callback): void;
  _final?(callback: Callback): void;

  static WritableState = WritableState;

  constructor(options?: WritableOptions) {
    super(options);
  }

  _write(chunk: any, encoding: any, callback: Callback): void {
    if (!this._writev) throw notImplemented("_write()");
    this._writev([{ chunk, encoding }], callback);
  }

  _destroy(error: any, callback: Callback): void {
    callback(error);
  }

  _undestroy(): void {
    undestroy(this);
  }

  override pipe(_destination?: unknown, _options?: object): any {
    errorOrDestroy(this, coded(Error, "ERR_STREAM_CANNOT_PIPE", "Cannot pipe, not readable"));
  }

  write(chunk: any, encoding?: any, callback?: Callback): boolean {
    if (typeof encoding === "function") return write(this, this._writableState, chunk, null, encoding) === true;
    return (
      write(this, this._writableState, chunk, encoding, typeof callback === "function" ? callback : nothing) === true
    );
  }

  end(chunk?: any, encoding?: any, callback?: Callback): this {
    if (typeof chunk === "function") end(this, this._writableState, null, null, chunk);
    else if (typeof encoding === "function") end(this, this._writableState, chunk, null, encoding);
    else end(this, this._writableState, chunk, encoding, callback);
    return this;
  }

  cork(): void {
    this._writableState.corked++;
  }

  uncork(): void {
    const state = this._writableState;
    if (state.corked === 0) return;
    state.corked--;
    if (!state.writing) writeBuffered(this, state);
  }

  setDefaultEncoding(encoding: string): this {
    this._writableState.defaultEncoding = requireEncoding(
      typeof encoding === "string" ? encoding.toLowerCase() : encoding,
    );
    return this;
  }

  destroy(error?: any, callback?: Callback): this {
    const state = this._writableState;
    const hasCallbacks = state.buffered.length > state.bufferedIndex || state.onFinished !== null;
    if (hasCallbacks && !state.destroyed) process.nextTick(failBuffered, state);
    destroyStream(this, error, callback);
    return this;
  }

  async [Symbol.asyncDispose](): Promise<void> {
    await dispose(this, this.writableFinished);
  }

  [captureRejectionSymbol](error: unknown): void {
    this.destroy(error);
  }

  // The accessors also run on prototypes and on objects whose constructor has not run, which have no state.

  get writable(): boolean {
    const state = this._writableState;
    return state !== undefined && state.writable !== false && !state.destroyed && !state.errored && !state.ending;
  }

  set writable(value: boolean) {
    if (this._writableState) this._writableState.writable = Boolean(value);
  }

  get writableAborted(): boolean {
    const state = this._writableState;
    return Boolean(state && state.writable !== false && (state.destroyed || state.errored) && !state.finished);
  }

  get writableBuffer(): PendingWrite[] {
    return this._writableState?.getBuffer();
  }

  get writableCorked(): number {
    return this._writableState?.corked ?? 0;
  }

  get writableEnded(): boolean {
    return this._writableState?.ending ?? false;
  }

  get writableFinished(): boolean {
    return this._writableState?.finished ?? false;
  }

  get writableHighWaterMark(): number {
    return this._writableState?.highWaterMark;
  }

  get writableLength(): number {
    return this._writableState?.length;
  }

  get writableNeedDrain(): boolean {
    const state = this._writableState;
    return state !== undefined && state.needDrain && !state.destroyed && !state.ending;
  }

  get writableObjectMode(): boolean {
    return this._writableState?.objectMode ?? false;
  }

  get errored(): any {
    return this._writableState?.errored ?? null;
  }

  get closed(): boolean {
    return this._writableState?.closed ?? false;
  }

  get destroyed(): boolean {
    return this._writableState?.destroyed ?? false;
  }

  set destroyed(value: boolean) {
    if (this._writableState) this._writableState.destroyed = value;
  }
}

WritableMembers.prototype._writev = null!;

/** Takes from the options the methods that a subclass would define. */
export function adoptWritingMethods(stream: any, options: WritableOptions): void {
  if (typeof options.write === "function") stream._write = options.write;
  if (typeof options.writev === "function") stream._writev = options.writev;
  if (typeof options.destroy === "function") stream._destroy = options.destroy;
  if (typeof options.final === "function") stream._final = options.final;
  if (typeof options.construct === "function") stream._construct = options.construct;
}

export type Writable = WritableMembers;
export const Writable = callable(WritableMembers, function Writable(this: any, options?: WritableOptions): unknown {
  // Old code makes a duplex stream by calling both constructors on something that inherits only from `Readable`.
  if (!(this instanceof WritableMembers) && !this?._readableState) return new (Writable as any)(options);
  this._events ??= { close: undefined, error: undefined, prefinish: undefined, finish: undefined, drain: undefined };
  this._writableState = new WritableState(options, this, false);
  initializeWithKeys(this, options);
  if (options) adoptWritingMethods(this, options);
  if (this._construct != null) beginConstruction(this);
  if (options?.signal) addAbortSignal(options.signal, this);
  return undefined;
});

// A duplex stream inherits from `Readable`, and counts as a `Writable` too.
Object.defineProperty(Writable, Symbol.hasInstance, {
  value(this: Function, value: any): boolean {
    if (Object.prototype.isPrototypeOf.call(this.prototype, value)) return true;
    return this === Writable && value?._writableState instanceof WritableState;
  },
});
