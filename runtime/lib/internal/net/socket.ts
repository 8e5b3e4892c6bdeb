// `net.Socket`: a duplex stream over a channel.

import { requireInteger } from "../arguments.ts";
import { carryContext } from "../async/context.ts";
import { Buffer } from "../buffer/typed.ts";
import { callable } from "../callable.ts";
import { coded } from "../errors.ts";
import type { Listener } from "../events/emitter.ts";
import { io, type SocketAddress, systemError } from "../io/binding.ts";
import type { Cancel } from "../io/connect.ts";
import { type Channel, DescriptorStream, PENDING } from "../io/stream.ts";
import { Duplex } from "../streams/duplex.ts";
import type { Callback } from "../streams/stream.ts";
import type { PendingWrite } from "../streams/writing.ts";
import { requireFunction } from "../validate.ts";
import { dial } from "./dial.ts";
import { normalizeArguments, type Options, requireDuration } from "./options.ts";

export const NO_BYTES: Buffer = Buffer.alloc(0);

const MAX_SHORT_CUT = 16384;

/** What programs do not see, apart so that it cannot clash with a subclass's fields. */
class Link {
  cancelConnect: Cancel | undefined = undefined;
  /** The write or the shutdown that waits for the connection, or for the channel to drain. */
  waiting: Callback | undefined = undefined;
  timer: NodeJS.Timeout | undefined = undefined;
  local: SocketAddress | undefined = undefined;
  remote: SocketAddress | undefined = undefined;
  bytesSent = 0;
  noDelay = false;
  /** In seconds, or -1 if it is off. */
  keepAliveDelay = -1;
  isReferenced = true;
  hasPeerEnded = false;
  /** A listener for `data` that may be called directly while it is the only one. */
  intake: Listener | undefined = undefined;
  /** A TLS socket reads the channel now. */
  isLent = false;
  onread: { buffer: Uint8Array | (() => Uint8Array); callback(size: number, buffer: Uint8Array): unknown } | undefined =
    undefined;
}

function closedError(): Error {
  return coded(Error, "ERR_SOCKET_CLOSED", "Socket is closed");
}

function queue(handle: Channel, chunk: string | Uint8Array, encoding: string): number {
  if (typeof chunk !== "string" || encoding === "utf8" || encoding === "utf-8") return handle.queue(chunk, false);
  return encoding === "latin1"
    ? handle.queue(chunk, true)
    : handle.queue(Buffer.from(chunk, encoding as BufferEncoding));
}

const { write } = Duplex.prototype;

class SocketMembers extends Duplex {
  declare connecting: boolean;
  declare bytesRead: number;
  declare timeout: number | undefined;
  declare server: any;
  declare _server: any;
  declare _handle: Channel | null;
  declare _hadError: boolean;
  declare _host: string | null;
  declare _link: Link;

  constructor(_options?: Options) {
    super();
  }

  connect(...values: any[]): this {
    const [options, callback] = normalizeArguments(values);
    if (options.port === undefined && options.path == null) {
      throw coded(TypeError, "ERR_MISSING_ARGS", 'The "options" or "port" or "path" argument must be specified');
    }
    if (callback) this.once("connect", callback);
    const link = this._link;
    if (this.destroyed) {
      this._undestroy();
      link.local = link.remote = undefined;
      link.hasPeerEnded = false;
      link.bytesSent = this.bytesRead = 0;
    }
    if (this.connecting || this._handle) {
      const status = io.errnoNamed(this.connecting ? "EALREADY" : "EISCONN");
      return this.destroy(systemError(status, "connect", options.path ?? options.host, options.port));
    }
    this._host = options.path ? null : options.host || "localhost";
    link.timer?.refresh();
    link.cancelConnect = dial(this, options, (error, stream) => {
      link.cancelConnect = undefined;
      if (error) this.destroy(error);
      else this._connected(stream, true);
    });
    this.connecting = true;
    return this;
  }

  _connected(channel: Channel, isAnnounced: boolean): void {
    const link = this._link;
    this.connecting = false;
    link.timer?.refresh();
    this._attach(channel);
    if (this._readableState.reading) this._read();
    else if (!this.isPaused()) process.nextTick(() => this.read(0));
    // What was written earlier goes out first.
    resumeWriting(this, undefined);
    if (!isAnnounced) return;
    this.emit("connect");
    this.emit("ready");
  }

  _attach(channel: Channel): void {
    const link = this._link;
    this._handle = channel;
    channel.onData = carryContext((chunk) => receive(this, channel, chunk));
    channel.onEnd = carryContext((error) => receiveEnd(this, error));
    channel.onDrain = carryContext((error) => resumeWriting(this, error));
    if (link.noDelay) io.setSocketNoDelay(channel.fd, true);
    if (link.keepAliveDelay >= 0) io.setSocketKeepAlive(channel.fd, true, link.keepAliveDelay);
    if (!link.isReferenced) channel.setReferenced(false);
  }

  override _read(): void {
    if (!this._link.isLent) this._handle?.readStart(NO_BYTES);
  }

  override resume(): this {
    if (this._link?.onread) this._read();
    return super.resume();
  }

  override pause(): this {
    if (this._link?.onread) this._handle?.readStop();
    return super.pause();
  }

  override write(chunk: any, encoding?: any, callback?: Callback): boolean {
    if (!this._writableState.ending || !this._link.hasPeerEnded || this.allowHalfOpen) {
      return write.call(this, chunk, encoding, callback);
    }
    const error = Object.assign(new Error("This socket has been ended by the other party"), { code: "EPIPE" });
    const done = typeof encoding === "function" ? encoding : callback;
    if (typeof done === "function") process.nextTick(done, error);
    this.destroy(error);
    return false;
  }

  override _write(chunk: string | Uint8Array, encoding: string, callback: Callback): void {
    const handle = this._handle;
    if (handle === null) return awaitConnection(this, [{ chunk, encoding }], callback);
    const isText = typeof chunk === "string";
    this._link.bytesSent += isText ? queue(handle, chunk, encoding) : chunk.length;
    settle(this, handle.write(isText ? undefined : chunk, false), callback);
  }

  override _writev(writes: Pick<PendingWrite, "chunk" | "encoding">[], callback: Callback): void {
    const handle = this._handle;
    if (handle === null) return awaitConnection(this, writes, callback);
    for (let index = 0; index < writes.length; index++) {
      this._link.bytesSent += queue(handle, writes[index].chunk, writes[index].encoding);
    }
    settle(this, handle.write(undefined, false), callback);
  }

  override _final(callback: Callback): void {
    if (this.connecting || this._handle?.shutdown() === PENDING) {
      this._link.waiting = (error) => (error ? callback(error) : this._final(callback));
    } else {
      // A pipe cannot be shut down, and a socket whose peer has gone need not be.
      callback();
    }
  }

  override _destroy(error: any, callback: Callback): void {
    const link = this._link;
    const { waiting } = link;
    const handle = this._handle;
    const wasConnecting = this.connecting;
    clearTimeout(link.timer);
    link.cancelConnect?.();
    link.timer = link.cancelConnect = link.waiting = undefined;
    this.connecting = false;
    this._handle = null;
    handle?.close();
    callback(error);
    const close = (): void => {
      const message = "Socket closed before the connection was established";
      if (wasConnecting) waiting?.(coded(Error, "ERR_SOCKET_CLOSED_BEFORE_CONNECTION", message));
      else waiting?.(error ?? systemError(io.errnoNamed("ECANCELED"), "write"));
      this.emit("close", Boolean(error));
    };
    if (handle || wasConnecting) setImmediate(close);
    else process.nextTick(close);
    this._server?._release?.();
  }

  destroySoon(): void {
    if (this.writable) this.end();
    if (this.writableFinished) this.destroy();
    else this.once("finish", () => this.destroy());
  }

  resetAndDestroy(): this {
    if (this.connecting) return this.once("connect", () => this.resetAndDestroy());
    if (this._handle) io.resetSocketOnClose(this._handle.fd);
    return this.destroy(this._handle ? undefined : closedError());
  }

  setTimeout(milliseconds: number, callback?: Listener): this {
    if (this.destroyed) return this;
    const duration = requireDuration(milliseconds, "msecs");
    this.timeout = milliseconds;
    clearTimeout(this._link.timer);
    this._link.timer = duration === 0 ? undefined : setTimeout(() => this._onTimeout(), duration).unref();
    if (callback === undefined) return this;
    requireFunction(callback, "callback");
    return duration === 0 ? this.removeListener("timeout", callback) : this.once("timeout", callback);
  }

  _onTimeout(): void {
    this.emit("timeout");
  }

  setNoDelay(isOn: boolean = true): this {
    if (this._handle && Boolean(isOn) !== this._link.noDelay) io.setSocketNoDelay(this._handle.fd, isOn);
    this._link.noDelay = Boolean(isOn);
    return this;
  }

  setKeepAlive(isOn: boolean = false, initialDelay: number = 0): this {
    const delay = isOn ? Math.max(0, (initialDelay / 1000) | 0) : -1;
    if (this._handle && delay !== this._link.keepAliveDelay) io.setSocketKeepAlive(this._handle.fd, isOn, delay);
    this._link.keepAliveDelay = delay;
    return this;
  }

  ref(): this {
    this._link.isReferenced = true;
    this._handle?.setReferenced(true);
    return this;
  }

  unref(): this {
    this._link.isReferenced = false;
    this._handle?.setReferenced(false);
    return this;
  }

  address(): Partial<SocketAddress> {
    return (this._link.local ??= io.socketAddress(this._handle?.fd ?? -1, false)) ?? {};
  }

  _getpeername(): Partial<SocketAddress> {
    return (this._link.remote ??= io.socketAddress(this._handle?.fd ?? -1, true)) ?? {};
  }

  get localAddress(): string | undefined {
    return this._link && this.address().address;
  }

  get localPort(): number | undefined {
    return this._link && this.address().port;
  }

  get localFamily(): string | undefined {
    return this._link && this.address().family;
  }

  get remoteAddress(): string | undefined {
    return this._link && this._getpeername().address;
  }

  get remotePort(): number | undefined {
    return this._link && this._getpeername().port;
  }

  get remoteFamily(): string | undefined {
    return this._link && this._getpeername().family;
  }

  get pending(): boolean {
    return !this._handle || this.connecting;
  }

  get readyState(): string {
    if (this.connecting) return "opening";
    return this.readable ? (this.writable ? "open" : "readOnly") : this.writable ? "writeOnly" : "closed";
  }

  get bufferSize(): number | undefined {
    return this._handle ? this.writableLength : undefined;
  }

  get bytesWritten(): number | undefined {
    const add = (sum: number, { chunk, encoding }: PendingWrite): number =>
      sum + Buffer.byteLength(chunk, encoding as BufferEncoding);
    return (
      this._link &&
      this.writableBuffer.reduce(add, this._link.bytesSent + (this.connecting ? this._writableState.writelen : 0))
    );
  }
}

function awaitConnection(socket: Socket, writes: Pick<PendingWrite, "chunk" | "encoding">[], callback: Callback): void {
  if (!socket.connecting) return callback(closedError());
  socket._link.waiting = (error) => (error ? callback(error) : socket._writev(writes, callback));
}

function settle(socket: Socket, status: number, callback: Callback): void {
  socket._link.timer?.refresh();
  if (status === PENDING) socket._link.waiting = callback;
  else callback(status < 0 ? systemError(status, "write") : undefined);
}

/** A short cut past the stream for a little text, where nothing waits to be written. It says whether it was taken. */
export function writeAtOnce(socket: Socket, text: string, callback: Callback): boolean {
  if (socket.write !== SocketMembers.prototype.write || text.length > MAX_SHORT_CUT) return false;
  const state = socket._writableState;
  const handle = socket._handle;
  if (handle === null || state.writing || state.corked > 0 || state.length > 0) return false;
  const link = socket._link;
  link.bytesSent += handle.queue(text, false);
  link.timer?.refresh();
  const status = handle.write(undefined, false);
  if (status === 0) {
    process.nextTick(callback);
  } else if (status === PENDING) {
    socket.write("", undefined, callback);
  } else {
    const error = systemError(status, "write");
    process.nextTick(callback, error);
    socket.destroy(error);
  }
  return true;
}

function resumeWriting(socket: Socket, error: Error | undefined): void {
  const link = socket._link;
  const { waiting } = link;
  link.waiting = undefined;
  link.timer?.refresh();
  waiting?.(error);
}

function receive(socket: Socket, channel: Channel, chunk: Uint8Array): void {
  const { timer, onread, intake } = socket._link;
  const state = socket._readableState;
  timer?.refresh();
  socket.bytesRead += chunk.length;
  if (intake !== undefined && socket._events.data === intake && state.flowing && state.length === 0 && !state.decoder) {
    return intake(chunk);
  }
  if (onread === undefined) {
    if (!socket.push(chunk) && !socket._link.isLent) channel.readStop();
    return;
  }
  while (chunk.length > 0 && !socket.destroyed) {
    const buffer = typeof onread.buffer === "function" ? onread.buffer() : onread.buffer;
    const size = Math.min(buffer.length, chunk.length);
    if (size === 0) return void socket.destroy(systemError(io.errnoNamed("ENOBUFS"), "read"));
    buffer.set(chunk.subarray(0, size));
    chunk = chunk.subarray(size);
    if (onread.callback.call(socket, size, buffer) === false) channel.readStop();
  }
}

function receiveEnd(socket: Socket, error: Error | undefined): void {
  if (error) return void socket.destroy(error);
  socket._link.hasPeerEnded = true;
  socket.push(null);
  socket.read(0);
}

export type Socket = SocketMembers;
export const Socket = callable(SocketMembers, function Socket(this: Socket, given?: Options | number): unknown {
  if (!(this instanceof SocketMembers)) return new (Socket as any)(given);
  const options: Options = typeof given === "number" ? { fd: given } : (given ?? {});
  const link = (this._link = new Link());
  this.connecting = this._hadError = false;
  this._handle = this._host = this.server = this._server = null;
  this.bytesRead = 0;
  link.noDelay = Boolean(options.noDelay);
  link.onread = options.onread;
  if (options.keepAlive) SocketMembers.prototype.setKeepAlive.call(this, true, options.keepAliveInitialDelay);
  const { readable, writable, highWaterMark, readableHighWaterMark, writableHighWaterMark, signal } = options;
  const allowHalfOpen = Boolean(options.allowHalfOpen);
  const marks = { highWaterMark, readableHighWaterMark, writableHighWaterMark };
  Duplex.call(this, { ...marks, readable, writable, signal, allowHalfOpen, emitClose: false, decodeStrings: false });
  if (this.destroyed) {
    options.handle?.close();
  } else if (options.handle || options.fd !== undefined) {
    this._attach(options.handle ?? new DescriptorStream(requireInteger(options.fd, "fd", 0, 2 ** 31 - 1)));
    if (options.pauseOnCreate) this.pause();
    else if (readable !== false && !options.manualStart) this.read(0);
  }
  return undefined;
});

export function connect(...values: any[]): Socket {
  const [options, callback] = normalizeArguments(values);
  const socket = new Socket(options);
  if (options.timeout) socket.setTimeout(options.timeout);
  return callback ? socket.connect(options, callback) : socket.connect(options);
}
