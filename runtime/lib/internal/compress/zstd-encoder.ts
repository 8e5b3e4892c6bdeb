import { BROTLI_AND_ZSTD_FLUSHES, Codec, natives, type Parameters } from "./codec.ts";

export function zstdEncoder(parameters: Parameters = [], dictionary?: unknown, pledgedSize?: number): Codec {
  return new Codec(natives.openZstdEncoder(parameters, dictionary, pledgedSize), BROTLI_AND_ZSTD_FLUSHES);
}
