// `http.IncomingMessage`: a request that a server reads, or a response that a client does.

import { callable } from "../callable.ts";
import type { Listener } from "../events/emitter.ts";
import type { Socket } from "../net/socket.ts";
import { Readable } from "../streams/readable.ts";
import type { Callback } from "../streams/stream.ts";
import { collectDistinct, collectFields, type Fields } from "./fields.ts";
import type { MessageParser } from "./parser.ts";

class IncomingMembers extends Readable {
  declare socket: Socket;
  declare client: Socket;
  declare httpVersionMajor: number | null;
  declare httpVersionMinor: number | null;
  declare httpVersion: string | null;
  declare complete: boolean;
  declare rawHeaders: string[];
  declare rawTrailers: string[];
  declare joinDuplicateHeaders: boolean;
  declare aborted: boolean;
  declare upgrade: boolean | null;
  declare url: string;
  declare method: string | null;
  declare statusCode: number | null;
  declare statusMessage: string | null;
  declare req: unknown;
  declare _consuming: boolean;
  declare _dumped: boolean;
  declare _headerFields: Fields | undefined;
  declare _distinctFields: Fields | undefined;
  declare _trailerFields: Fields | undefined;

  constructor(_socket?: Socket) {
    super();
  }

  get connection(): Socket {
    return this.socket;
  }

  set connection(socket: Socket) {
    this.socket = socket;
  }

  get headers(): Fields {
    return (this._headerFields ??= collectFields(this.rawHeaders ?? [], this.joinDuplicateHeaders));
  }

  set headers(fields: Fields) {
    this._headerFields = fields;
  }

  get headersDistinct(): Fields {
    return (this._distinctFields ??= collectDistinct(this.rawHeaders ?? []));
  }

  set headersDistinct(fields: Fields) {
    this._distinctFields = fields;
  }

  get trailers(): Fields {
    return (this._trailerFields ??= collectFields(this.rawTrailers ?? [], this.joinDuplicateHeaders));
  }

  set trailers(fields: Fields) {
    this._trailerFields = fields;
  }

  get trailersDistinct(): Fields {
    return collectDistinct(this.rawTrailers ?? []);
  }

  setTimeout(milliseconds: number, callback?: Listener): this {
    if (callback) this.on("timeout", callback);
    this.socket.setTimeout(milliseconds);
    return this;
  }

  override _read(): void {
    this._consuming = true;
    if (!this.complete && this.socket?.readable) this.socket.resume();
  }

  override _destroy(error: any, callback: Callback): void {
    if (!this.readableEnded || !this.complete) {
      this.aborted = true;
      this.emit("aborted");
      if (this.socket && !this.socket.destroyed) this.socket.destroy(error);
    }
    // A peer that leaves must not end a program that has no listener for it.
    if (error && this.listenerCount("error") > 0) process.nextTick(callback, error);
    else callback(null);
  }

  /** Drops the rest of the body. */
  _dump(): void {
    if (this._dumped) return;
    this._dumped = true;
    if (this._events.data !== undefined) this.removeAllListeners("data");
    this.resume();
  }
}

export type IncomingMessage = IncomingMembers;
export const IncomingMessage = callable(
  IncomingMembers,
  function IncomingMessage(this: IncomingMessage, socket: Socket): void {
    Readable.call(this);
    this._readableState.highWaterMark = socket?.readableHighWaterMark ?? this._readableState.highWaterMark;
    this.socket = socket;
    this.httpVersionMajor = null;
    this.httpVersionMinor = null;
    this.httpVersion = null;
    this.complete = false;
    this.rawHeaders = [];
    this.rawTrailers = [];
    this.joinDuplicateHeaders = false;
    this.aborted = false;
    this.upgrade = null;
    this.url = "";
    this.method = null;
    this.statusCode = null;
    this.statusMessage = null;
    this.client = socket;
    this._consuming = false;
    this._dumped = false;
    this._headerFields = undefined;
  },
);

export function adoptHead(message: IncomingMessage, parser: MessageParser, maxHeaders: number | null): void {
  message.httpVersionMajor = 1;
  message.httpVersionMinor = parser.versionMinor;
  message.httpVersion = parser.versionMinor === 1 ? "1.1" : "1.0";
  message.rawHeaders = maxHeaders ? parser.rawHeaders.slice(0, 2 * maxHeaders) : parser.rawHeaders;
  message.upgrade = parser.upgrade;
}

/** It pauses the socket while the message's buffer is full. */
export function adoptChunk(message: IncomingMessage, parser: MessageParser, socket: Socket): void {
  const { chunk } = parser;
  parser.chunk = undefined;
  if (!message._dumped && !message.push(chunk) && !message.destroyed) socket.pause();
}

export function adoptEnd(message: IncomingMessage, parser: MessageParser): void {
  if (parser.trailers !== undefined) {
    message.rawTrailers = parser.trailers;
    message._trailerFields = undefined;
  }
  message.complete = true;
  if (isUntouched(message)) message._readableState.ended = true;
  else message.push(null);
}

/** It has no body, and nothing has asked for one or listens. Its events can then be left out. */
export function isUntouched(message: IncomingMessage): boolean {
  const state = message._readableState;
  return (
    !message._eventsCount && state.length === 0 && state.flowing === null && !state.needReadable && !state.destroyed
  );
}

/** As `_dump`, but straight to the state that it leads to if there is still nobody to tell. */
export function dumpUnheeded(message: IncomingMessage): void {
  if (!isUntouched(message)) return message._dump();
  const state = message._readableState;
  message._dumped = state.flowing = state.endEmitted = state.destroyed = state.closed = state.closeEmitted = true;
}
