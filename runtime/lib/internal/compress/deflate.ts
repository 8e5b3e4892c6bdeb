import { Codec, natives, ZLIB_FLUSHES } from "./codec.ts";

export interface DeflateSettings {
  windowBits?: number;
  level?: number;
  memLevel?: number;
  strategy?: number;
  dictionary?: unknown;
}

export function deflater(format: "gzip" | "deflate" | "deflate-raw", settings: DeflateSettings = {}): Codec {
  const { windowBits = 15, level = -1, memLevel = 8, strategy = 0, dictionary } = settings;
  const bits = format === "deflate" ? windowBits : format === "gzip" ? windowBits + 16 : -Math.max(windowBits, 9);
  return new Codec(natives.openDeflater(bits, level, memLevel, strategy, dictionary), ZLIB_FLUSHES);
}
