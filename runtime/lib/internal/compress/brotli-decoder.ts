import { BROTLI_AND_ZSTD_FLUSHES, Codec, natives, type Parameters } from "./codec.ts";

export function brotliDecoder(parameters: Parameters = [], dictionary?: unknown): Codec {
  return new Codec(natives.openBrotliDecoder(parameters, dictionary), BROTLI_AND_ZSTD_FLUSHES);
}
