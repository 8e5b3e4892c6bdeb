// From the options of `node:zlib` to a codec.

import { host, requireNumber } from "../arguments.ts";
import { brotliDecoder } from "../compress/brotli-decoder.ts";
import { brotliEncoder } from "../compress/brotli-encoder.ts";
import type { Codec, Parameters } from "../compress/codec.ts";
import { deflater } from "../compress/deflate.ts";
import { inflater } from "../compress/inflate.ts";
import { zstdDecoder } from "../compress/zstd-decoder.ts";
import { zstdEncoder } from "../compress/zstd-encoder.ts";
import { coded } from "../errors.ts";

export type Options = Record<string, any>;

export interface Format {
  open(options: Options): Codec;
  /** The flush that ends a stream, the one that `flush()` means, and the highest. */
  readonly flushes: readonly [finish: number, full: number, most: number];
}

export interface Settings {
  flush: number;
  finishFlush: number;
  chunkSize: number;
  maxOutputLength: number;
}

export function numberIn(value: unknown, name: string, least: number, most: number, fallback: number): number {
  if (value === undefined || Number.isNaN(value)) return fallback;
  const number = requireNumber(value, name);
  if (!Number.isFinite(number)) host.refuseRange(name, "a finite number", number);
  if (number >= least && number <= most) return number;
  return host.refuseRange(name, most === Infinity ? `>= ${least}` : `>= ${least} and <= ${most}`, number);
}

export function readSettings({ flushes: [finish, , most] }: Format, options: Options): Settings {
  const largest = Number.MAX_SAFE_INTEGER;
  return {
    chunkSize: Math.floor(numberIn(options.chunkSize, "options.chunkSize", 64, Infinity, 16384)),
    flush: numberIn(options.flush, "options.flush", 0, most, 0),
    finishFlush: numberIn(options.finishFlush, "options.finishFlush", 0, most, finish),
    maxOutputLength: numberIn(options.maxOutputLength, "options.maxOutputLength", 1, largest, largest),
  };
}

function dictionaryOf({ dictionary }: Options): unknown {
  if (dictionary === undefined || ArrayBuffer.isView(dictionary) || dictionary instanceof ArrayBuffer)
    return dictionary;
  const expected = "an instance of Buffer, TypedArray, DataView, or ArrayBuffer";
  return host.refuseType("options.dictionary", expected, dictionary);
}

function zlibSettings(options: Options, leastWindow: number): Options {
  return {
    windowBits: numberIn(options.windowBits, "options.windowBits", leastWindow, 15, 15),
    level: numberIn(options.level, "options.level", -1, 9, -1),
    memLevel: numberIn(options.memLevel, "options.memLevel", 1, 9, 8),
    strategy: numberIn(options.strategy, "options.strategy", 0, 4, 0),
    dictionary: dictionaryOf(options),
  };
}

export function deflating(format: "gzip" | "deflate" | "deflate-raw"): Format {
  return { flushes: [4, 3, 5], open: (options) => deflater(format, zlibSettings(options, format === "gzip" ? 9 : 8)) };
}

export function inflating(format: "gzip" | "deflate" | "deflate-raw" | "detect"): Format {
  const open = (options: Options): Codec => {
    // 0 takes the size of the window from the header.
    const hasOwnWindow = format !== "deflate-raw" && (options.windowBits ?? 0) === 0;
    return inflater(format, zlibSettings(hasOwnWindow ? { ...options, windowBits: 0 } : options, hasOwnWindow ? 0 : 8));
  };
  return { flushes: [4, 3, 5], open };
}

function parametersOf({ params }: Options, library: "Brotli" | "zstd", lastKey: number): Parameters {
  return Object.entries(params ?? {}).flatMap(([key, value]) => {
    if (!(Number(key) >= 0 && Number(key) <= lastKey)) {
      const code = `ERR_${library.toUpperCase()}_INVALID_PARAM`;
      throw coded(RangeError, code, `${key} is not a valid ${library} parameter`);
    }
    return [Number(key), typeof value === "boolean" ? Number(value) : requireNumber(value, "options.params[key]")];
  });
}

export const brotliEncoding: Format = {
  flushes: [2, 1, 3],
  open: (options) => brotliEncoder(parametersOf(options, "Brotli", 8), dictionaryOf(options)),
};

export const brotliDecoding: Format = {
  flushes: [2, 1, 3],
  open: (options) => brotliDecoder(parametersOf(options, "Brotli", 8), dictionaryOf(options)),
};

export const zstdEncoding: Format = {
  flushes: [2, 1, 2],
  open: (options) => zstdEncoder(parametersOf(options, "zstd", 402), dictionaryOf(options), options.pledgedSrcSize),
};

export const zstdDecoding: Format = {
  flushes: [2, 1, 2],
  open: (options) => zstdDecoder(parametersOf(options, "zstd", 100), dictionaryOf(options)),
};
