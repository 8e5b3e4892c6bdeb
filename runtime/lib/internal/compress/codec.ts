// The natives of `runtime/compress`, and a codec that needs no streams. Each format and direction has a file of its own
// beside this one, so that a program links only those that it imports.

import { binding } from "../bindings.ts";

export type CodecHandle = { readonly codec: unique symbol };
export type Output = Uint8Array<ArrayBuffer>;
/** Each key, followed by its value. */
export type Parameters = number[];

interface CompressBinding {
  openDeflater(windowBits: number, level: number, memory: number, strategy: number, dictionary?: unknown): CodecHandle;
  openInflater(windowBits: number, dictionary?: unknown): CodecHandle;
  openBrotliEncoder(parameters: Parameters, dictionary?: unknown): CodecHandle;
  openBrotliDecoder(parameters: Parameters, dictionary?: unknown): CodecHandle;
  openZstdEncoder(parameters: Parameters, dictionary?: unknown, pledgedSize?: number): CodecHandle;
  openZstdDecoder(parameters: Parameters, dictionary?: unknown): CodecHandle;
  stepCodec(handle: CodecHandle, input: Uint8Array, start: number, flush: number, room: number): Step;
  tuneCodec(handle: CodecHandle, level: number, strategy: number): void;
  closeCodec(handle: CodecHandle): void;
  continueCrc32(bytes: ArrayBufferView, start: number): number;
}

type Step = [output: Output, read: number, ended: boolean];

export const natives = (binding as (name: string) => unknown)("compressBinding") as CompressBinding;

/** Each library numbers its own kinds of flush. All use 0 for none. */
export interface Flushes {
  /** Makes all the input so far decodable. */
  readonly sync: number;
  /** Ends the stream, or for a decoder demands that it has ended. */
  readonly finish: number;
}

export const ZLIB_FLUSHES: Flushes = { sync: 2, finish: 4 };
export const BROTLI_AND_ZSTD_FLUSHES: Flushes = { sync: 1, finish: 2 };

const NO_INPUT = new Uint8Array(0);

/** One compression or decompression. Bad data throws Node's error, with its `code` and `errno`. */
export class Codec {
  readonly handle: CodecHandle;
  readonly flushes: Flushes;
  /** The most that one piece of output holds. */
  chunkSize = 16384;
  /** How much input it has taken. */
  consumed = 0;
  /** Whether the stream is complete. A decoder leaves unread what follows the end. */
  ended = false;

  constructor(handle: CodecHandle, flushes: Flushes) {
    this.handle = handle;
    this.flushes = flushes;
  }

  /** The output for this input. Each piece is made only when it is asked for, so a small input cannot fill memory. */
  *write(input: Uint8Array, flush: number = 0): Generator<Output, void> {
    for (let start = 0; ;) {
      const [output, read, ended] = natives.stepCodec(this.handle, input, start, flush, this.chunkSize);
      start += read;
      this.consumed += read;
      this.ended = ended;
      if (output.length > 0) yield output;
      if (output.length < this.chunkSize && (ended || read === 0 || start >= input.length)) return;
    }
  }

  /** The rest of the output. A decoder throws if its input was cut short. */
  finish(input: Uint8Array = NO_INPUT): Generator<Output, void> {
    return this.write(input, this.flushes.finish);
  }

  /** Frees its memory at once. The collector does so otherwise. */
  close(): void {
    natives.closeCodec(this.handle);
  }

  /** The whole output for the whole input. It closes the codec. */
  convert(input: Uint8Array): Output {
    try {
      return joinPieces([...this.finish(input)]);
    } finally {
      this.close();
    }
  }
}

export function joinPieces(pieces: Output[]): Output {
  if (pieces.length === 1) return pieces[0];
  const whole = new Uint8Array(pieces.reduce((length, piece) => length + piece.length, 0));
  let offset = 0;
  for (const piece of pieces) {
    whole.set(piece, offset);
    offset += piece.length;
  }
  return whole;
}
