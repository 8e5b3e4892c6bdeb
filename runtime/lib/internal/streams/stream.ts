// `Stream`, the base of all streams, and what their two sides have in common.

import { host, requireInteger } from "../arguments.ts";
import { Buffer } from "../buffer/typed.ts";
import { callable } from "../callable.ts";
import { coded, unknownEncoding } from "../errors.ts";
import { EventEmitter, type EmitterOptions, type EventName, type Listener } from "../events/emitter.ts";

export type Callback = (error?: any) => void;

export interface StreamOptions extends EmitterOptions {
  highWaterMark?: number;
  objectMode?: boolean;
  emitClose?: boolean;
  autoDestroy?: boolean;
  defaultEncoding?: string;
  signal?: AbortSignal;
  construct?(this: any, callback: Callback): void;
  destroy?(this: any, error: any, callback: Callback): void;
}

/** What `_readableState` and `_writableState` share. */
export interface SideState {
  constructed: boolean;
  destroyed: boolean;
  errored: any;
  errorEmitted: boolean;
  closed: boolean;
  closeEmitted: boolean;
  emitClose: boolean;
  autoDestroy: boolean;
  onConstructed(stream: any): void;
}

export function nothing(): void {}

let byteHighWaterMark = 64 * 1024;
let objectHighWaterMark = 16;

export function getDefaultHighWaterMark(objectMode?: boolean): number {
  return objectMode ? objectHighWaterMark : byteHighWaterMark;
}

export function setDefaultHighWaterMark(objectMode: boolean, value: number): void {
  requireInteger(value, "value", 0, Number.MAX_SAFE_INTEGER);
  if (objectMode) objectHighWaterMark = value;
  else byteHighWaterMark = value;
}

/** `ofSide` is the value of the option named `sideName`, which only a duplex stream has. */
export function highWaterMarkOf(
  options: StreamOptions,
  ofSide: unknown,
  sideName: string,
  objectMode: boolean,
): number {
  const given: any = options.highWaterMark ?? ofSide;
  if (given == null) return getDefaultHighWaterMark(objectMode);
  if (Number.isInteger(given) && given >= 0) return given;
  const name = options.highWaterMark == null ? sideName : "highWaterMark";
  const message = `The property 'options.${name}' is invalid. Received ${host.showValue(given)}`;
  throw coded(TypeError, "ERR_INVALID_ARG_VALUE", message);
}

export function requireEncoding(encoding: string): string {
  if (!host.isEncoding(encoding)) throw unknownEncoding(encoding);
  return encoding;
}

/** The bytes of a chunk that is no string. */
export function toBuffer(chunk: unknown): Buffer {
  if (chunk instanceof Buffer) return chunk as Buffer;
  if (ArrayBuffer.isView(chunk)) return Buffer.from(chunk.buffer, chunk.byteOffset, chunk.byteLength);
  return host.refuseType("chunk", "of type string or an instance of Buffer, TypedArray, or DataView", chunk);
}

/** Emitters older than `prependListener` get the listener last. */
export function prependListener(emitter: any, type: EventName, listener: Listener): void {
  if (typeof emitter.prependListener === "function") emitter.prependListener(type, listener);
  else emitter.on(type, listener);
}

class BaseStream extends EventEmitter {
  /** For streams of the oldest kind, which only emit `data` and `end`. */
  pipe(this: any, destination: any, options?: { end?: boolean }): any {
    let hasEnded = false;
    const ending = (method: string) => (): void => {
      if (hasEnded) return;
      hasEnded = true;
      destination[method]?.();
    };
    const onData = (chunk: unknown): void => {
      if (destination.writable && destination.write(chunk) === false) this.pause?.();
    };
    const onDrain = (): void => {
      if (this.readable) this.resume?.();
    };
    const onError = function (this: EventEmitter, error: unknown): void {
      detach();
      if (this.listenerCount("error") === 0) this.emit("error", error);
    };
    const links: [any, string, Listener][] = [
      [this, "data", onData],
      [destination, "drain", onDrain],
    ];
    if (!destination._isStdio && options?.end !== false) {
      links.push([this, "end", ending("end")], [this, "close", ending("destroy")]);
    }
    links.push([this, "error", onError], [destination, "error", onError]);
    links.push([this, "end", detach], [this, "close", detach], [destination, "close", detach]);
    function detach(): void {
      for (const [emitter, type, listener] of links) emitter.removeListener(type, listener);
    }
    for (const [emitter, type, listener] of links) {
      if (type === "error") prependListener(emitter, type, listener);
      else emitter.on(type, listener);
    }
    destination.emit("pipe", this);
    return destination;
  }
}

export type Stream = BaseStream;
export const Stream = callable(BaseStream, function Stream(this: BaseStream, options?: EmitterOptions): void {
  EventEmitter.call(this, options);
});
