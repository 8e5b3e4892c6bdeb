// The two ends of a codec, for https://compression.spec.whatwg.org

import { host, withCode } from "../../arguments.ts";
import type { Codec, Output } from "../../compress/codec.ts";
import { encodeUtf8, viewOf } from "../bytes.ts";
import { describe, INSPECT, type Inspect, type InspectOptions } from "../idl.ts";
import { Latch, one } from "./common.ts";
import { readableAround, type ReadableStream } from "./readable.ts";
import { ReadableCore, ValueSource } from "./readable-core.ts";
import { writableAround, type WritableStream } from "./writable.ts";
import { WritableCore } from "./writable-core.ts";

export type Format = "deflate" | "deflate-raw" | "gzip" | "brotli";

/** How much output may wait for a reader. A small input can stand for any amount. */
const BUFFERED_BYTES = 256 * 1024;

export function requireFormat(value: unknown, className: string): Format {
  const format = `${value}`;
  if (format === "deflate" || format === "deflate-raw" || format === "gzip" || format === "brotli") return format;
  const reason = `1st argument '${format}' is not a valid enum value of type CompressionFormat.`;
  throw withCode("ERR_INVALID_ARG_VALUE", new TypeError(`Failed to construct '${className}': ${reason}`));
}

function inputOf(chunk: unknown): Uint8Array {
  const expected = "of type string or an instance of Buffer, TypedArray, or DataView";
  return typeof chunk === "string" ? encodeUtf8(chunk) : (viewOf(chunk) ?? host.refuseType("chunk", expected, chunk));
}

export class CodecPair {
  readonly #codec: Codec;
  readonly #source: ValueSource;
  readonly #writable: WritableCore;
  #demand = new Latch();

  constructor(codec: Codec) {
    this.#codec = codec;
    const stop = async (reason: unknown): Promise<void> => this.#fail(reason);
    this.#source = new ValueSource(
      new ReadableCore(),
      BUFFERED_BYTES,
      async () => this.#demand.resolve(),
      stop,
    ).start();
    this.#source.size = (piece) => piece.length;
    const write = (chunk: unknown): Promise<void> => this.#emit(this.#convert(chunk));
    const close = async (): Promise<void> => {
      await this.#emit(codec.finish());
      codec.close();
      this.#source.close();
    };
    this.#writable = new WritableCore({ write, close, abort: stop, size: one }, 1);
    this.#writable.start(undefined);
  }

  get readable(): ReadableStream {
    return readableAround(this.#source.stream);
  }

  get writable(): WritableStream {
    return writableAround(this.#writable);
  }

  [INSPECT](depth: number, options: InspectOptions, inspect: Inspect): string {
    const { readable, writable } = this;
    return describe(this.constructor.name, { readable, writable }, depth, options, inspect);
  }

  *#convert(chunk: unknown): Generator<Output, void> {
    const input = inputOf(chunk);
    const end = this.#codec.consumed + input.length;
    yield* this.#codec.write(input);
    if (this.#codec.consumed < end) {
      throw withCode(
        "ERR_TRAILING_JUNK_AFTER_STREAM_END",
        new TypeError("Trailing junk found after the end of the compressed stream"),
      );
    }
  }

  async #emit(pieces: Iterable<Output>): Promise<void> {
    try {
      for (const piece of pieces) {
        this.#source.enqueue(piece);
        if (this.#source.isOpen && this.#source.desiredSize! <= 0) await (this.#demand = new Latch()).promise;
        if (!this.#source.isOpen) return;
      }
    } catch (cause: any) {
      const error = cause instanceof TypeError ? cause : withCode(cause.code, new TypeError("", { cause }));
      this.#fail(error);
      throw error;
    }
  }

  #fail(reason: unknown): void {
    this.#source.error(reason);
    this.#writable.error(reason);
    this.#demand.resolve();
  }
}
