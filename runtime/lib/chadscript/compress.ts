import { host } from "../internal/arguments.ts";
import { deflater } from "../internal/compress/deflate.ts";
import { inflater } from "../internal/compress/inflate.ts";
import { zstdDecoder } from "../internal/compress/zstd-decoder.ts";
import { zstdEncoder } from "../internal/compress/zstd-encoder.ts";

function requireBytes(data: unknown): Uint8Array {
  return data instanceof Uint8Array ? data : host.refuseType("data", "an instance of Uint8Array", data);
}

export function gzip(data: Uint8Array): Uint8Array {
  return deflater("gzip").convert(requireBytes(data));
}

export function gunzip(data: Uint8Array): Uint8Array {
  return inflater("gzip").convert(requireBytes(data));
}

export function deflateRaw(data: Uint8Array): Uint8Array {
  return deflater("deflate-raw").convert(requireBytes(data));
}

export function inflateRaw(data: Uint8Array): Uint8Array {
  return inflater("deflate-raw").convert(requireBytes(data));
}

export function zstdCompress(data: Uint8Array): Uint8Array {
  return zstdEncoder().convert(requireBytes(data));
}

export function zstdDecompress(data: Uint8Array): Uint8Array {
  return zstdDecoder().convert(requireBytes(data));
}
