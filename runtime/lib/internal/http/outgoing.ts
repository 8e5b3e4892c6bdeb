// `http.OutgoingMessage`: what a server's response and a client's request share.

import { host, requireString } from "../arguments.ts";
import { Buffer } from "../buffer/typed.ts";
import { callable } from "../callable.ts";
import { coded, notImplemented } from "../errors.ts";
import { captureRejectionSymbol, initializeWithKeys, type Listener } from "../events/emitter.ts";
import type { Options } from "../net/options.ts";
import { type Socket, writeAtOnce } from "../net/socket.ts";
import { alreadyDestroyed, nullValue, writeAfterEnd } from "../streams/errors.ts";
import { type Callback, getDefaultHighWaterMark, Stream } from "../streams/stream.ts";
import { http } from "./binding.ts";
import { type Fields, type FieldValue, flattenFields, validateHeaderName, validateHeaderValue } from "./fields.ts";
import { bitOf, composeHead, fieldLines } from "./head.ts";

type Chunk = string | Uint8Array;
export type MessageSocket = Socket & { _httpMessage?: OutgoingMessage | null; parser?: unknown };

interface Field {
  /** In lower case. */
  key: string;
  name: string;
  value: FieldValue;
}

export function headersSent(action: string): Error {
  return coded(Error, "ERR_HTTP_HEADERS_SENT", `Cannot ${action} headers after they are sent to the client`);
}

function findField(message: OutgoingMessage, key: string): Field | undefined {
  const fields = message._fields;
  if (fields) for (let index = 0; index < fields.length; index++) if (fields[index].key === key) return fields[index];
  return undefined;
}

class OutgoingMembers extends Stream {
  /** What waits for a socket. */
  declare outputData: { data: Chunk; encoding: string | undefined; callback: Callback | undefined }[];
  declare outputSize: number;
  declare writable: boolean;
  declare destroyed: boolean;
  declare finished: boolean;
  declare socket: MessageSocket | null;
  declare chunkedEncoding: boolean;
  declare shouldKeepAlive: boolean;
  declare useChunkedEncodingByDefault: boolean;
  declare sendDate: boolean;
  declare strictContentLength: boolean;
  declare maxRequestsOnConnectionReached: boolean;
  declare statusCode: number | undefined;
  declare agent: unknown;
  /** The connection ends after this message. */
  declare _last: boolean;
  declare _closed: boolean;
  declare _hasFinished: boolean;
  declare _endCallbacks: Callback[] | undefined;
  declare _hasBody: boolean;
  declare _header: string | null;
  declare _headerSent: boolean;
  declare _trailer: string;
  declare _contentLength: number | null;
  declare _keepAliveTimeout: number;
  declare _maxRequestsPerSocket: number;
  declare _fields: Field[] | null;
  /** Bits of `head.ts`. */
  declare _removedHeaders: number;
  declare _uniqueHeaders: string[] | undefined;
  declare _bodySize: number;
  declare _corked: number;
  declare _needDrain: boolean;
  declare _errored: unknown;
  declare _highWaterMark: number;
  declare _rejectsBody: boolean;

  constructor(_options?: Options) {
    super();
  }

  setHeader(name: string, value: FieldValue): this {
    if (this._header) throw headersSent("set");
    validateHeaderName(name);
    validateHeaderValue(name, value);
    const key = name.toLowerCase();
    const field = findField(this, key);
    if (field === undefined) {
      (this._fields ??= []).push({ key, name, value });
    } else {
      field.name = name;
      field.value = value;
    }
    return this;
  }

  setHeaders(headers: Map<string, FieldValue>): this {
    if (this._header) throw headersSent("set");
    if (Array.isArray(headers) || typeof headers?.keys !== "function" || typeof headers.get !== "function") {
      host.refuseType("headers", "an instance of Headers or Map", headers);
    }
    let cookies: string[] = [];
    for (const [name, value] of headers) {
      if (name === "set-cookie") cookies = cookies.concat(value as string);
      else this.setHeader(name, value);
    }
    return cookies.length > 0 ? this.setHeader("set-cookie", cookies) : this;
  }

  appendHeader(name: string, value: FieldValue): this {
    if (this._header) throw headersSent("append");
    validateHeaderName(name);
    validateHeaderValue(name, value);
    const field = findField(this, name.toLowerCase());
    if (field === undefined) return this.setHeader(name, value);
    field.value = [field.value, value].flat() as string[];
    return this;
  }

  getHeader(name: string): FieldValue | undefined {
    return findField(this, requireString(name, "name").toLowerCase())?.value;
  }

  hasHeader(name: string): boolean {
    return findField(this, requireString(name, "name").toLowerCase()) !== undefined;
  }

  getHeaderNames(): string[] {
    return this._fields?.map((field) => field.key) ?? [];
  }

  getRawHeaderNames(): string[] {
    return this._fields?.map((field) => field.name) ?? [];
  }

  getHeaders(): Fields {
    const headers: Fields = Object.create(null);
    this._fields?.forEach((field) => (headers[field.key] = field.value));
    return headers;
  }

  removeHeader(name: string): void {
    const key = requireString(name, "name").toLowerCase();
    if (this._header) throw headersSent("remove");
    if (key === "date") this.sendDate = false;
    this._removedHeaders |= bitOf(key);
    if (findField(this, key)) this._fields = this._fields!.filter((field) => field.key !== key);
  }

  addTrailers(headers: Fields): void {
    const flat = flattenFields(headers);
    this._trailer = "";
    for (let index = 0; index < flat.length; index += 2) {
      validateHeaderName(flat[index], "Trailer name");
      this._trailer += fieldLines(this, flat[index], flat[index + 1]);
    }
  }

  flushHeaders(): void {
    if (!this._header) this._implicitHeader();
    this._send("", "latin1");
  }

  _implicitHeader(): void {
    throw notImplemented("_implicitHeader()");
  }

  _storeHeader(firstLine: string, headers?: unknown): void {
    this._headerSent = false;
    if (composeHead(this, firstLine, headers)) this._send("", "latin1");
  }

  /** The head goes out with the first data. */
  _send(data: Chunk, encoding?: string, callback?: Callback): boolean {
    if (!this._headerSent && this._header !== null) {
      this._headerSent = true;
      if (typeof data === "string" && (!encoding || encoding === "utf8" || encoding === "latin1"))
        data = this._header + data;
      else this._writeRaw(this._header, "latin1");
    }
    return this._writeRaw(data, encoding, callback);
  }

  _writeRaw(data: Chunk, encoding?: string, callback?: Callback): boolean {
    const { socket } = this;
    if (socket?.destroyed) return false;
    if (socket && socket._httpMessage === this && socket.writable) {
      if (this.outputData.length > 0) this._flushOutput(socket);
      const isPlain = typeof data === "string" && encoding === undefined && callback !== undefined;
      return (isPlain && writeAtOnce(socket, data, callback)) || socket.write(data, encoding, callback);
    }
    this.outputData.push({ data, encoding, callback });
    this.outputSize += data.length;
    return this.outputSize < this._highWaterMark;
  }

  _flushOutput(socket: Socket): boolean {
    const waiting = this.outputData;
    let hasRoom = true;
    this.outputData = [];
    this.outputSize = 0;
    socket.cork();
    for (const { data, encoding, callback } of waiting) hasRoom = socket.write(data, encoding, callback);
    socket.uncork();
    return hasRoom;
  }

  /** Sends what waited, now that there is a socket. */
  _flush(): void {
    const { socket } = this;
    if (!socket?.writable) return;
    const hasRoom = this.outputData.length === 0 || this._flushOutput(socket);
    if (this.finished) this.emit("prefinish");
    else if (hasRoom || !socket.writableNeedDrain) announceDrain(this);
  }

  write(chunk: Chunk, encoding?: string | Callback, callback?: Callback): boolean {
    if (typeof encoding === "function") return OutgoingMembers.prototype.write.call(this, chunk, undefined, encoding);
    const size = sizeOf(chunk, encoding);
    if (this.finished || this.destroyed) {
      fail(this, this.finished ? writeAfterEnd() : alreadyDestroyed("write"), callback);
      return false;
    }
    countBody(this, size, false);
    if (!this._header) this._implicitHeader();
    if (!mayHaveBody(this)) {
      if (callback) process.nextTick(callback);
      return true;
    }
    const { socket } = this;
    if (socket && !socket.writableCorked) {
      // The writes of one tick go out together.
      socket.cork();
      process.nextTick(uncork, socket);
    }
    const hasRoom = sendBody(this, chunk, encoding, size, "", callback);
    if (!hasRoom) this._needDrain = true;
    return hasRoom;
  }

  end(chunk?: Chunk | Callback | null, encoding?: string | Callback, callback?: Callback): this {
    if (typeof chunk === "function")
      return OutgoingMembers.prototype.end.call(this, undefined, undefined, chunk) as this;
    if (typeof encoding === "function")
      return OutgoingMembers.prototype.end.call(this, chunk, undefined, encoding) as this;
    if (this.finished) {
      if (chunk) fail(this, writeAfterEnd(), callback);
      else if (callback && !this.writableFinished) (this._endCallbacks ??= []).push(callback);
      else callback?.(coded(Error, "ERR_STREAM_ALREADY_FINISHED", "Cannot call end after a stream was finished"));
      return this;
    }
    let size = chunk ? sizeOf(chunk, encoding) : 0;
    countBody(this, size, true);
    if (!this._header) {
      this._contentLength = size;
      this._implicitHeader();
    }
    if (size > 0 && !mayHaveBody(this)) size = 0;
    if (typeof callback === "function") this._endCallbacks = [callback];
    const { socket } = this;
    const ending = this.chunkedEncoding && this._hasBody ? `0\r\n${this._trailer}\r\n` : "";
    const finish = (error?: Error | null): void => announceFinish(this, error ?? null);
    if (size === 0) {
      this._send(ending, "latin1", finish);
    } else {
      // Text is joined to the head, and needs no corking to make one write.
      if (typeof chunk !== "string" || encoding || this._trailer !== "") socket?.cork();
      sendBody(this, chunk!, encoding, size, ending, finish);
    }
    if (this._corked > 0) this._corked = 0;
    for (let count = socket?.writableCorked ?? 0; count > 0; count--) socket!.uncork();
    this.finished = true;
    if (socket?._httpMessage === this && this.outputData.length === 0 && this._events.prefinish) this.emit("prefinish");
    return this;
  }

  cork(): void {
    this._corked++;
    this.socket?.cork();
  }

  uncork(): void {
    if (this._corked === 0) return;
    this._corked--;
    this.socket?.uncork();
  }

  setTimeout(milliseconds: number, callback?: Listener): this {
    if (callback) this.on("timeout", callback);
    if (this.socket) this.socket.setTimeout(milliseconds);
    else this.once("socket", (socket: Socket) => socket.setTimeout(milliseconds));
    return this;
  }

  destroy(error?: unknown): this {
    if (this.destroyed) return this;
    this.destroyed = true;
    this._errored = error;
    if (this.socket) this.socket.destroy(error);
    else this.once("socket", (socket: Socket) => socket.destroy(error));
    return this;
  }

  override pipe(): void {
    this.emit("error", coded(Error, "ERR_STREAM_CANNOT_PIPE", "Cannot pipe, not readable"));
  }

  [captureRejectionSymbol](error: unknown): void {
    this.destroy(error);
  }

  get connection(): MessageSocket | null {
    return this.socket;
  }

  set connection(socket: MessageSocket | null) {
    this.socket = socket;
  }

  get headersSent(): boolean {
    return Boolean(this._header);
  }

  get closed(): boolean {
    return this._closed;
  }

  get errored(): unknown {
    return this._errored;
  }

  get writableEnded(): boolean {
    return this.finished;
  }

  get writableFinished(): boolean {
    return this._hasFinished;
  }

  get writableLength(): number {
    return this.outputSize + (this.socket?.writableLength ?? 0);
  }

  get writableHighWaterMark(): number {
    return this.socket?.writableHighWaterMark ?? this._highWaterMark;
  }

  get writableCorked(): number {
    return this._corked;
  }

  get writableNeedDrain(): boolean {
    return !this.destroyed && !this.finished && this._needDrain;
  }

  get writableObjectMode(): boolean {
    return false;
  }
}

function uncork(socket: Socket): void {
  socket.uncork();
}

function sizeOf(chunk: unknown, encoding: string | undefined): number {
  if (typeof chunk === "string") {
    return !encoding || encoding === "utf8"
      ? http.utf8ByteLength(chunk)
      : Buffer.from(chunk, encoding as BufferEncoding).length;
  }
  if (chunk instanceof Uint8Array) return chunk.length;
  if (chunk === null) throw nullValue();
  return host.refuseType("chunk", "of type string or an instance of Buffer or Uint8Array", chunk);
}

function fail(message: OutgoingMessage, error: Error, callback: Callback | undefined): void {
  const isSilent = message.destroyed;
  process.nextTick(() => {
    callback?.(error);
    if (!isSilent && !message._closed) message.emit("error", error);
  });
}

function countBody(message: OutgoingMessage, size: number, isLast: boolean): void {
  if (!message.strictContentLength) return;
  const total = message._bodySize + size;
  const stated = Number(message.getHeader("content-length") ?? message._contentLength ?? NaN);
  if (message._hasBody && !message.chunkedEncoding && (total > stated || (isLast && total < stated))) {
    const text =
      `Response body's content-length of ${total} byte(s) does not match ` +
      `the content-length of ${stated} byte(s) set in header`;
    throw coded(Error, "ERR_HTTP_CONTENT_LENGTH_MISMATCH", text);
  }
  message._bodySize = total;
}

function mayHaveBody(message: OutgoingMessage): boolean {
  if (message._hasBody || !message._rejectsBody) return message._hasBody;
  throw coded(
    Error,
    "ERR_HTTP_BODY_NOT_ALLOWED",
    "Adding content for this request method or response status is not allowed.",
  );
}

/** `ending` follows a chunk's frame. */
function sendBody(
  message: OutgoingMessage,
  chunk: Chunk,
  encoding: string | undefined,
  size: number,
  ending: string,
  callback: Callback | undefined,
): boolean {
  if (!message.chunkedEncoding || size === 0) return message._send(chunk, encoding, callback);
  if (typeof chunk === "string" && !encoding && message._trailer === "") {
    return message._send(`${size.toString(16)}\r\n${chunk}\r\n${ending}`, undefined, callback);
  }
  message._send(`${size.toString(16)}\r\n`, "latin1");
  message._send(chunk, encoding);
  return message._send(`\r\n${ending}`, "latin1", callback);
}

function announceFinish(message: OutgoingMessage, error: Error | null): void {
  message._hasFinished = error === null && !message.socket?._hadError;
  message._endCallbacks?.forEach((callback) => callback(error));
  if (message._hasFinished) message.emit("finish");
}

export function announceDrain(message: OutgoingMessage | null | undefined): void {
  if (!message || message.finished || !message._needDrain) return;
  message._needDrain = false;
  message.emit("drain");
}

export function announceClose(message: OutgoingMessage): void {
  if (message._closed) return;
  message.destroyed = message._closed = true;
  message.emit("close");
}

export function lowerCaseAll(names: unknown): string[] | undefined {
  return Array.isArray(names) ? names.map((name) => name.toLowerCase()) : undefined;
}

// Few messages change these, and an object with too many keys of its own would become a slow dictionary.
Object.assign(OutgoingMembers.prototype, {
  strictContentLength: false,
  maxRequestsOnConnectionReached: false,
  chunkedEncoding: false,
  useChunkedEncodingByDefault: true,
  _last: false,
  _hasBody: true,
  _trailer: "",
  _removedHeaders: 0,
  _bodySize: 0,
  _corked: 0,
  _needDrain: false,
  _errored: null,
  _endCallbacks: undefined,
  _rejectsBody: false,
  _uniqueHeaders: undefined,
  _maxRequestsPerSocket: 0,
  writable: true,
});

export type OutgoingMessage = OutgoingMembers;
export const OutgoingMessage = callable(
  OutgoingMembers,
  function OutgoingMessage(this: OutgoingMessage, options?: Options): void {
    this._events ??= { close: undefined, error: undefined, finish: undefined, prefinish: undefined, drain: undefined };
    initializeWithKeys(this, undefined);
    this.outputData = [];
    this.outputSize = 0;
    this.destroyed = false;
    this.finished = false;
    this.socket = null;
    this.shouldKeepAlive = true;
    this.sendDate = false;
    this._closed = false;
    this._hasFinished = false;
    this._header = null;
    this._headerSent = false;
    this._contentLength = null;
    this._keepAliveTimeout = 0;
    this._fields = null;
    this._highWaterMark = options?.highWaterMark ?? getDefaultHighWaterMark(false);
    if (options?.rejectNonStandardBodyWrites) this._rejectsBody = true;
  },
);
