import { callable } from "../callable.ts";
import { notImplemented } from "../errors.ts";
import { Duplex, type DuplexOptions } from "./duplex.ts";
import type { Callback } from "./stream.ts";

export type TransformCallback = (error?: any, chunk?: any) => void;

export interface TransformOptions extends DuplexOptions {
  transform?(this: any, chunk: any, encoding: any, callback: TransformCallback): void;
  flush?(this: any, callback: TransformCallback): void;
}

/** The callback of the last write, kept until its output is read. */
const heldCallback: unique symbol = Symbol("kCallback");

class TransformMembers extends Duplex {
  declare [heldCallback]: Callback | null;
  _flush?(callback: TransformCallback): void;

  constructor(options?: TransformOptions) {
    super(options);
  }

  _transform(_chunk: any, _encoding: any, _callback: TransformCallback): void {
    throw notImplemented("_transform()");
  }

  override _write(chunk: any, encoding: any, callback: Callback): void {
    const reading = this._readableState;
    const before = reading.length;
    this._transform(chunk, encoding, (error, output) => {
      if (error) return callback(error);
      if (output != null) this.push(output);
      // If the transform has pushed `null`, that must be seen before the next write comes.
      if (reading.ended) process.nextTick(callback);
      else if (this._writableState.ended || reading.length === before || reading.length < reading.highWaterMark)
        callback();
      else this[heldCallback] = callback;
    });
  }

  override _read(_size?: number): void {
    const callback = this[heldCallback];
    if (!callback) return;
    this[heldCallback] = null;
    callback();
  }

  override _final(callback?: Callback): void {
    const done: TransformCallback = (error, output) => {
      if (error) return callback ? callback(error) : void this.destroy(error);
      if (output != null) this.push(output);
      this.push(null);
      callback?.();
    };
    if (typeof this._flush === "function" && !this.destroyed) this._flush(done);
    else done();
  }
}

const flushAndEnd = TransformMembers.prototype._final;

/** A stream with a `_final` of its own must still be flushed. */
function onPrefinish(this: Transform): void {
  if (this._final !== flushAndEnd) flushAndEnd.call(this);
}

export type Transform = TransformMembers;
export const Transform = callable(TransformMembers, function Transform(this: any, options?: TransformOptions): unknown {
  if (!(this instanceof TransformMembers)) return new (Transform as any)(options);
  Duplex.call(this, options);
  this._readableState.sync = false;
  this[heldCallback] = null;
  if (typeof options?.transform === "function") this._transform = options.transform;
  if (typeof options?.flush === "function") this._flush = options.flush;
  this.on("prefinish", onPrefinish);
  return undefined;
});

class PassThroughMembers extends Transform {
  override _transform(chunk: any, _encoding: any, callback: TransformCallback): void {
    callback(null, chunk);
  }
}

export type PassThrough = PassThroughMembers;
export const PassThrough = callable(PassThroughMembers, function PassThrough(this: any, options?: object): unknown {
  if (!(this instanceof PassThroughMembers)) return new (PassThrough as any)(options);
  Transform.call(this, options);
  return undefined;
});
