import { Codec, natives, ZLIB_FLUSHES } from "./codec.ts";

/** `detect` takes both `gzip` and `deflate`. */
export function inflater(
  format: "gzip" | "deflate" | "deflate-raw" | "detect",
  { windowBits = 15, dictionary }: { windowBits?: number; dictionary?: unknown } = {},
): Codec {
  const wrapper = format === "gzip" ? 16 : format === "detect" ? 32 : 0;
  const bits = format === "deflate-raw" ? -windowBits : windowBits + wrapper;
  return new Codec(natives.openInflater(bits, dictionary), ZLIB_FLUSHES);
}
