// What the streams of `node:zlib` share. The classes are functions, since packages call them without `new`.

import { finished, Transform } from "../../node/stream.ts";
import { type Codec, natives, type Output } from "../compress/codec.ts";
import { type Format, numberIn, type Options, readSettings, type Settings } from "./formats.ts";

type Done = (error?: Error | null) => void;

/** So many pieces of output are made before other callbacks have a turn. */
const PIECES_PER_TURN = 16;
const kEngine: unique symbol = Symbol("kEngine");

/** The empty chunks that carry a flush through the queue of writes, and the kind of each. */
const flushMarks = new WeakMap<Uint8Array, number>();

interface Engine extends Settings {
  readonly format: Format;
  readonly options: Options;
  codec: Codec;
  /** Goes on with a chunk whose output has filled the readable side. */
  resume?: () => void;
}

export interface ZlibStream extends Transform {
  [kEngine]: Engine;
  /** Null once it is closed. */
  _handle: object | null;
  bytesWritten: number;
  flush(kind?: number | Done, callback?: Done): void;
}

export function asBuffer(bytes: Output): Buffer {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
}

export function engineOf(stream: ZlibStream): Engine {
  return stream[kEngine];
}

function openCodec(format: Format, options: Options, chunkSize: number): Codec {
  const codec = format.open(options);
  codec.chunkSize = chunkSize;
  return codec;
}

function convert(stream: ZlibStream, chunk: Uint8Array, flush: number, done: Done): void {
  const engine = stream[kEngine];
  const { codec } = engine;
  const [pieces, start] = [codec.write(chunk, flush), codec.consumed];
  const proceed = (): void => {
    for (let count = 0; count < PIECES_PER_TURN; count++) {
      if (stream.destroyed) return done();
      let piece: Output | void;
      try {
        piece = pieces.next().value;
      } catch (error) {
        return void stream.destroy(error as Error);
      }
      stream.bytesWritten = codec.consumed;
      if (!piece) {
        // What follows the end of the compressed data is not read.
        if (codec.consumed - start < chunk.length) stream.push(null);
        return done();
      }
      if (!stream.push(asBuffer(piece)) && piece.length === codec.chunkSize) {
        engine.resume = proceed;
        return;
      }
    }
    setImmediate(proceed);
  };
  setImmediate(proceed);
}

function ZlibBase(): void {}
Object.setPrototypeOf(ZlibBase, Transform);
Object.setPrototypeOf(ZlibBase.prototype, Transform.prototype);
Object.defineProperty(ZlibBase.prototype, "_closed", {
  configurable: true,
  get(this: ZlibStream): boolean {
    return !this._handle;
  },
});
Object.assign(ZlibBase.prototype, {
  _transform(this: ZlibStream, chunk: Uint8Array, _encoding: string, done: Done): void {
    const engine = this[kEngine];
    const isLast = this.writableEnded && this.writableLength === chunk.length;
    convert(this, chunk, isLast ? engine.finishFlush : (flushMarks.get(chunk) ?? engine.flush), done);
  },

  _flush(this: ZlibStream, done: Done): void {
    convert(this, new Uint8Array(0), this[kEngine].finishFlush, done);
  },

  // As in Node, the writable side finishes before the last output is made.
  _final(done: Done): void {
    done();
  },

  _read(this: ZlibStream, size: number): void {
    const { resume } = this[kEngine];
    this[kEngine].resume = undefined;
    if (resume) setImmediate(resume);
    else Transform.prototype._read.call(this, size);
  },

  _destroy(this: ZlibStream, error: Error | null, done: Done): void {
    this[kEngine].codec.close();
    this._handle = null;
    done(error);
  },

  flush(this: ZlibStream, kind?: number | Done, callback?: Done): void {
    const [, full, most] = this[kEngine].format.flushes;
    if (typeof kind === "function") [kind, callback] = [undefined, kind];
    const mark = Buffer.alloc(0);
    flushMarks.set(mark, numberIn(kind, "kind", 0, most, full));
    if (!this.writableEnded) this.write(mark, callback);
    else if (callback && this.writableFinished) process.nextTick(callback);
    else if (callback) this.once("end", callback);
  },

  params(this: ZlibStream, level: number, strategy: number, callback?: Done): void {
    const chosen = [numberIn(level, "level", -1, 9, -1), numberIn(strategy, "strategy", 0, 4, 0)] as const;
    const { codec } = this[kEngine];
    this.flush(codec.flushes.sync, () => {
      natives.tuneCodec(codec.handle, ...chosen);
      if (!this.destroyed) callback?.();
    });
  },

  reset(this: ZlibStream): void {
    const engine = this[kEngine];
    const { consumed } = engine.codec;
    engine.codec = openCodec(engine.format, engine.options, engine.chunkSize);
    engine.codec.consumed = consumed;
  },

  close(this: ZlibStream, callback?: Done): void {
    if (callback) finished(this, callback);
    this.destroy();
  },

  /** Undocumented, but minizlib, and so tar, compresses through it. */
  _processChunk(this: ZlibStream, chunk: Uint8Array, flush: number): Buffer {
    const { codec } = this[kEngine];
    const pieces = [...codec.write(chunk, flush)].map(asBuffer);
    this.bytesWritten = codec.consumed;
    return pieces.length === 1 ? pieces[0] : Buffer.concat(pieces);
  },
});

export type ZlibClass = ((options?: Options) => ZlibStream) & (new (options?: Options) => ZlibStream);

export function streamClass(name: string, format: Format): ZlibClass {
  function Class(this: ZlibStream, given?: Options): ZlibStream {
    if (!(this instanceof Class)) return new (Class as ZlibClass)(given);
    const options = given ?? {};
    const settings = readSettings(format, options);
    const codec = openCodec(format, options, settings.chunkSize);
    // `flush` means another thing to a Transform, and the chunks are always bytes.
    const overrides = { flush: undefined, encoding: undefined, objectMode: false, writableObjectMode: false };
    Transform.call(this, { ...options, ...overrides });
    this.bytesWritten = 0;
    this._handle = { close: (): void => this[kEngine].codec.close() };
    this[kEngine] = { ...settings, format, options, codec };
    return this;
  }
  Object.setPrototypeOf(Class, ZlibBase);
  Object.setPrototypeOf(Class.prototype, ZlibBase.prototype);
  return Object.defineProperty(Class, "name", { value: name }) as ZlibClass;
}
