import { callable } from "../callable.ts";
import { initializeWithKeys } from "../events/emitter.ts";
import { beginConstruction } from "./destroy.ts";
import { addAbortSignal } from "./finished.ts";
import { Readable, type ReadableOptions } from "./readable.ts";
import { ReadableState } from "./reading.ts";
import { adoptWritingMethods, Writable, type WritableOptions, type WritableSide } from "./writable.ts";
import { WritableState } from "./writing.ts";

export interface DuplexOptions extends ReadableOptions, WritableOptions {
  allowHalfOpen?: boolean;
  readable?: boolean;
  writable?: boolean;
}

const ReadableWithWriting = Readable as unknown as new (options?: DuplexOptions) => Readable & WritableSide;

class DuplexMembers extends ReadableWithWriting {
  declare allowHalfOpen: boolean;

  override get destroyed(): boolean {
    return Boolean(this._readableState?.destroyed && this._writableState?.destroyed);
  }

  override set destroyed(value: boolean) {
    if (this._readableState && this._writableState) {
      this._readableState.destroyed = this._writableState.destroyed = value;
    }
  }
}

for (const key of Object.getOwnPropertyNames(Writable.prototype)) {
  if (key !== "destroy" && key in Readable.prototype) continue;
  Object.defineProperty(DuplexMembers.prototype, key, Object.getOwnPropertyDescriptor(Writable.prototype, key)!);
}

export type Duplex = DuplexMembers;
export const Duplex = callable(DuplexMembers, function Duplex(this: any, options?: DuplexOptions): unknown {
  if (!(this instanceof DuplexMembers)) return new (Duplex as any)(options);
  this._events ??= {
    close: undefined,
    error: undefined,
    prefinish: undefined,
    finish: undefined,
    drain: undefined,
    data: undefined,
    end: undefined,
    readable: undefined,
  };
  const reading = (this._readableState = new ReadableState(options, this, true));
  const writing = (this._writableState = new WritableState(options, this, true));
  this.allowHalfOpen = options?.allowHalfOpen !== false;
  initializeWithKeys(this, options);
  if (options) {
    if (options.readable === false) {
      reading.readable = false;
      reading.ended = reading.endEmitted = true;
    }
    if (options.writable === false) {
      writing.writable = false;
      writing.ending = writing.ended = writing.finished = true;
    }
    if (typeof options.read === "function") this._read = options.read;
    adoptWritingMethods(this, options);
  }
  if (this._construct != null) beginConstruction(this);
  if (options?.signal) addAbortSignal(options.signal, this);
  return undefined;
});
