// The functions of `node:zlib` that take all their input at once.

import { host } from "../arguments.ts";
import { coded } from "../errors.ts";
import type { Options } from "./formats.ts";
import { asBuffer, engineOf, type ZlibClass, type ZlibStream } from "./stream.ts";

type Result = Buffer | { buffer: Buffer; engine: ZlibStream };
type Callback = (error: Error | null, result?: Result) => void;

function bytesOf(input: unknown): Uint8Array {
  if (typeof input === "string") return Buffer.from(input);
  if (ArrayBuffer.isView(input)) return new Uint8Array(input.buffer, input.byteOffset, input.byteLength);
  if (input instanceof ArrayBuffer) return new Uint8Array(input);
  const expected = "of type string or an instance of Buffer, TypedArray, DataView, or ArrayBuffer";
  return host.refuseType("buffer", expected, input);
}

class Collector {
  readonly #stream: ZlibStream;
  readonly #pieces: Buffer[] = [];
  #length = 0;

  constructor(stream: ZlibStream) {
    this.#stream = stream;
  }

  /** Gives an error if there is now too much. */
  add(piece: Buffer): Error | undefined {
    const most = engineOf(this.#stream).maxOutputLength;
    this.#pieces.push(piece);
    this.#length += piece.length;
    if (this.#length <= most) return undefined;
    return coded(RangeError, "ERR_BUFFER_TOO_LARGE", `Cannot create a Buffer larger than ${most} bytes`);
  }

  result(): Result {
    const buffer = this.#pieces.length === 1 ? this.#pieces[0] : Buffer.concat(this.#pieces);
    return engineOf(this.#stream).options.info ? { buffer, engine: this.#stream } : buffer;
  }
}

export function atOnce(Class: ZlibClass): (input: unknown, options?: Options) => Result {
  return (input, options) => {
    const stream = new Class(options);
    const [{ codec, finishFlush }, output] = [engineOf(stream), new Collector(stream)];
    try {
      for (const piece of codec.write(bytesOf(input), finishFlush)) {
        const excess = output.add(asBuffer(piece));
        if (excess) throw excess;
      }
    } finally {
      codec.close();
    }
    stream.bytesWritten = codec.consumed;
    return output.result();
  };
}

export function later(Class: ZlibClass): (input: unknown, options?: Options | Callback, callback?: Callback) => void {
  return (input, options, last) => {
    const callback = typeof options === "function" ? (options as Callback) : last;
    const stream = new Class(typeof options === "function" ? undefined : options);
    if (typeof callback !== "function") return host.refuseType("callback", "of type function", callback);
    const output = new Collector(stream);
    stream.on("data", (piece: Buffer) => {
      const excess = output.add(piece);
      if (excess) stream.destroy(excess);
    });
    stream.on("error", callback);
    stream.on("end", () => {
      stream.destroy();
      callback(null, output.result());
    });
    stream.end(bytesOf(input));
  };
}
