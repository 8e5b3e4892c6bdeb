import { BROTLI_AND_ZSTD_FLUSHES, Codec, natives, type Parameters } from "./codec.ts";

export function zstdDecoder(parameters: Parameters = [], dictionary?: unknown): Codec {
  return new Codec(natives.openZstdDecoder(parameters, dictionary), BROTLI_AND_ZSTD_FLUSHES);
}
