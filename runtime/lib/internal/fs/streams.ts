// `ReadStream` and `WriteStream`. Packages call them on objects of their own, and replace their `open`.

import { host, requireInteger } from "../arguments.ts";
import type { Path } from "../bindings.ts";
import { asBuffer } from "../buffer/bytes.ts";
import { callable } from "../callable.ts";
import { coded } from "../errors.ts";
import { Readable } from "../streams/readable.ts";
import { Writable } from "../streams/writable.ts";
import { close, fsync, open, read, write } from "./callbacks.ts";
import { gather } from "./content.ts";
import type { FileHandle } from "./handle.ts";
import { type Callback, report } from "./later.ts";
import { files, type Given, type Options, optionsOf } from "./options.ts";

type Done = (error?: Error | null) => void;
type Calls = Record<"open" | "read" | "write" | "close" | "fsync", (...values: any[]) => void>;

interface StreamOptions extends Options {
  autoClose?: boolean;
  end?: number;
  fd?: number | FileHandle | null;
  flags?: string | number;
  fs?: Calls;
  highWaterMark?: number;
  start?: number;
}

const CHUNK = 64 * 1024;
const STATE: unique symbol = Symbol("state");

interface State {
  calls: Calls;
  flushes: boolean;
  /** The descriptor is not closed under a read or a write. */
  isBusy: boolean;
  onIdle?: Done;
}

interface FileFields {
  fd: number | null;
  path?: Path;
  flags?: string | number;
  mode?: string | number;
  start?: number;
  pos?: number;
  open?(): void;
  [STATE]: State;
}

type FileStream = (Readable | Writable) & FileFields;

function callsOn(handle: FileHandle): Calls {
  const through =
    (method: "read" | "write") =>
    (_fd: number, buffer: Uint8Array, offset: number, length: number, position: number, callback: Callback): void => {
      const done = handle[method](buffer, offset, length, position);
      report(
        done.then((result) => ("bytesRead" in result ? result.bytesRead : result.bytesWritten)),
        callback,
      );
    };
  return {
    open,
    read: through("read"),
    write: through("write"),
    close: (_fd: number, callback: Callback) => report(handle.close(), callback),
    fsync: (_fd: number, callback: Callback) => report(handle.sync(), callback),
  };
}

/** Gives the options for the parent class. */
function setUp(stream: FileStream, path: Path, options: StreamOptions, defaultFlags: string): object {
  const { fd, start } = options;
  let calls: Calls = options.fs ?? { open, read, write, close, fsync };
  if (fd == null) {
    const text = files.pathText(path);
    stream.fd = null;
    stream.path = path instanceof Uint8Array ? path : text;
    stream.flags = options.flags ?? defaultFlags;
    stream.mode = options.mode ?? 0o666;
  } else if (typeof fd === "object" && "fd" in fd) {
    calls = callsOn(fd);
    stream.fd = fd.fd;
    fd.on("close", () => stream.destroy());
  } else {
    stream.fd = requireInteger(fd, "fd", 0, 2 ** 31 - 1);
  }
  stream.start = stream.pos = start === undefined ? start : requireInteger(start, "start", 0, Number.MAX_SAFE_INTEGER);
  stream[STATE] = { calls, flushes: Boolean(options.flush), isBusy: false };
  return { highWaterMark: CHUNK, ...options, autoDestroy: options.autoClose ?? true };
}

/** An `open` of the program's own tells how it went only by the event that it emits. */
function awaitOwnOpen(stream: FileStream, done: Done): void {
  const emit = stream.emit as (...values: unknown[]) => boolean;
  stream.emit = (name: string | symbol, ...values: unknown[]): boolean => {
    if (name === "open" || name === "error") {
      stream.emit = emit;
      done(name === "error" ? (values[0] as Error) : undefined);
    }
    return name === "error" || emit.call(stream, name, ...values);
  };
  stream.open?.();
}

function openStream(stream: FileStream, done: Done): void {
  if (typeof stream.fd === "number") return done();
  if (stream.open) return awaitOwnOpen(stream, done);
  stream[STATE].calls.open(stream.path, stream.flags, stream.mode, (error: Error | null, fd: number) => {
    if (error) return done(error);
    stream.fd = fd;
    done();
    stream.emit("open", fd);
    stream.emit("ready");
  });
}

function closeStream(stream: FileStream, error: Error | null, done: Done): void {
  const [state, fd] = [stream[STATE], stream.fd];
  if (state.isBusy) return void (state.onIdle = (failure) => closeStream(stream, error ?? failure ?? null, done));
  if (typeof fd !== "number") return done(error);
  stream.fd = null;
  const finish: Done = (failure) => state.calls.close(fd, (last: Error | null) => done(last ?? failure ?? error));
  if (state.flushes) state.calls.fsync(fd, finish);
  else finish();
}

function transfer(stream: FileStream, method: "read" | "write", bytes: Uint8Array, callback: Callback<number>): void {
  const state = stream[STATE];
  state.isBusy = true;
  state.calls[method](stream.fd, bytes, 0, bytes.length, stream.pos, (error: Error | null, count: number) => {
    state.isBusy = false;
    if (!error && stream.pos !== undefined) stream.pos += count;
    callback(error, count);
    state.onIdle?.(error);
  });
}

class Reader extends Readable {
  declare fd: number | null;
  declare pos: number | undefined;
  declare start: number | undefined;
  declare end: number;
  declare bytesRead: number;
  declare [STATE]: State;

  get pending(): boolean {
    return this.fd === null;
  }

  get autoClose(): boolean {
    return this._readableState.autoDestroy;
  }

  set autoClose(value: boolean) {
    this._readableState.autoDestroy = value;
  }

  override _construct(done: Done): void {
    openStream(this, done);
  }

  override _read(size: number): void {
    const wanted = Math.min(size, this.end - (this.pos ?? this.bytesRead) + 1);
    if (wanted <= 0) return void this.push(null);
    const room = new Uint8Array(wanted);
    transfer(this, "read", asBuffer(room), (error, count = 0) => {
      if (this.destroyed) return;
      if (error) return void (this.autoClose ? this.destroy(error) : this.emit("error", error));
      this.bytesRead += count;
      this.push(count === 0 ? null : asBuffer(count === wanted ? room : room.slice(0, count)));
    });
  }

  override _destroy(error: Error | null, done: Done): void {
    closeStream(this, error, done);
  }

  close(callback?: Done): void {
    if (typeof callback === "function") whenClosed(this, callback);
    this.destroy();
  }
}

function whenClosed(stream: FileStream, callback: Done): void {
  if (stream.closed) process.nextTick(callback);
  else stream.once("close", callback);
}

class Writer extends Writable {
  declare fd: number | null;
  declare bytesWritten: number;
  declare [STATE]: State;

  get pending(): boolean {
    return this.fd === null;
  }

  get autoClose(): boolean {
    return this._writableState.autoDestroy;
  }

  set autoClose(value: boolean) {
    this._writableState.autoDestroy = value;
  }

  override _construct(done: Done): void {
    openStream(this, done);
  }

  override _write(bytes: Uint8Array, _encoding: string, done: Done): void {
    writeAll(this, bytes, done);
  }

  override _writev(entries: { chunk: Uint8Array }[], done: Done): void {
    writeAll(this, asBuffer(gather(entries.map((entry) => entry.chunk))), done);
  }

  override _destroy(error: Error | null, done: Done): void {
    closeStream(this, error, done);
  }

  close(callback?: Done): void {
    if (typeof callback === "function") whenClosed(this, callback);
    if (!this.autoClose) this.once("finish", () => this.destroy());
    this.end();
  }

  destroySoon(): void {
    this.end();
  }
}

function writeAll(stream: Writer, bytes: Uint8Array, done: Done): void {
  transfer(stream, "write", bytes, (error, count = 0) => {
    if (error) return done(error);
    stream.bytesWritten += count;
    if (count >= bytes.length) return done();
    if (!stream.destroyed) return writeAll(stream, bytes.subarray(count), done);
    done(coded(Error, "ERR_STREAM_DESTROYED", "Cannot call write after a stream was destroyed"));
  });
}

type StreamClass<T> = new (path: Path | undefined, options?: Given | StreamOptions) => T;

export const ReadStream = callable(Reader, function ReadStream(this: Reader, path: Path, given?: Given) {
  if (!(this instanceof Reader)) return createReadStream(path, given);
  const options: StreamOptions = optionsOf(given);
  const inherited = setUp(this, path, options, "r");
  const { start = 0, end = Infinity } = options;
  this.end = end === Infinity ? end : requireInteger(end, "end", 0, Number.MAX_SAFE_INTEGER);
  if (start > end) host.refuseRange("start", `<= "end" (here: ${end})`, start);
  this.bytesRead = 0;
  Reflect.apply(Readable, this, [inherited]);
  return undefined;
}) as unknown as StreamClass<Reader>;

export const WriteStream = callable(Writer, function WriteStream(this: Writer, path: Path, given?: Given) {
  if (!(this instanceof Writer)) return createWriteStream(path, given);
  const options: StreamOptions = optionsOf(given);
  const inherited = setUp(this, path, options, "w");
  this.bytesWritten = 0;
  Reflect.apply(Writable, this, [{ ...inherited, decodeStrings: true }]);
  if (options.encoding) this.setDefaultEncoding(options.encoding as BufferEncoding);
  return undefined;
}) as unknown as StreamClass<Writer>;

export function createReadStream(path: Path | undefined, options?: Given | StreamOptions): Reader {
  return new ReadStream(path, options);
}

export function createWriteStream(path: Path | undefined, options?: Given | StreamOptions): Writer {
  return new WriteStream(path, options);
}
