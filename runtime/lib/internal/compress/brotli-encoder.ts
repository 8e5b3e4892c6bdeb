import { BROTLI_AND_ZSTD_FLUSHES, Codec, natives, type Parameters } from "./codec.ts";

export function brotliEncoder(parameters: Parameters = [], dictionary?: unknown): Codec {
  return new Codec(natives.openBrotliEncoder(parameters, dictionary), BROTLI_AND_ZSTD_FLUSHES);
}
