import { host, requireInteger } from "../internal/arguments.ts";
import { natives } from "../internal/compress/codec.ts";
import { constants } from "../internal/zlib/constants.ts";
import {
  brotliDecoding,
  brotliEncoding,
  deflating,
  inflating,
  type Options,
  zstdDecoding,
  zstdEncoding,
} from "../internal/zlib/formats.ts";
import { streamClass, type ZlibStream } from "../internal/zlib/stream.ts";
import { atOnce, later } from "../internal/zlib/whole.ts";

export const Deflate = streamClass("Deflate", deflating("deflate"));
export const Inflate = streamClass("Inflate", inflating("deflate"));
export const Gzip = streamClass("Gzip", deflating("gzip"));
export const Gunzip = streamClass("Gunzip", inflating("gzip"));
export const DeflateRaw = streamClass("DeflateRaw", deflating("deflate-raw"));
export const InflateRaw = streamClass("InflateRaw", inflating("deflate-raw"));
export const Unzip = streamClass("Unzip", inflating("detect"));
export const BrotliCompress = streamClass("BrotliCompress", brotliEncoding);
export const BrotliDecompress = streamClass("BrotliDecompress", brotliDecoding);
export const ZstdCompress = streamClass("ZstdCompress", zstdEncoding);
export const ZstdDecompress = streamClass("ZstdDecompress", zstdDecoding);

export const deflate = later(Deflate);
export const deflateSync = atOnce(Deflate);
export const inflate = later(Inflate);
export const inflateSync = atOnce(Inflate);
export const gzip = later(Gzip);
export const gzipSync = atOnce(Gzip);
export const gunzip = later(Gunzip);
export const gunzipSync = atOnce(Gunzip);
export const deflateRaw = later(DeflateRaw);
export const deflateRawSync = atOnce(DeflateRaw);
export const inflateRaw = later(InflateRaw);
export const inflateRawSync = atOnce(InflateRaw);
export const unzip = later(Unzip);
export const unzipSync = atOnce(Unzip);
export const brotliCompress = later(BrotliCompress);
export const brotliCompressSync = atOnce(BrotliCompress);
export const brotliDecompress = later(BrotliDecompress);
export const brotliDecompressSync = atOnce(BrotliDecompress);
export const zstdCompress = later(ZstdCompress);
export const zstdCompressSync = atOnce(ZstdCompress);
export const zstdDecompress = later(ZstdDecompress);
export const zstdDecompressSync = atOnce(ZstdDecompress);

export const createDeflate = (options?: Options): ZlibStream => new Deflate(options);
export const createInflate = (options?: Options): ZlibStream => new Inflate(options);
export const createGzip = (options?: Options): ZlibStream => new Gzip(options);
export const createGunzip = (options?: Options): ZlibStream => new Gunzip(options);
export const createDeflateRaw = (options?: Options): ZlibStream => new DeflateRaw(options);
export const createInflateRaw = (options?: Options): ZlibStream => new InflateRaw(options);
export const createUnzip = (options?: Options): ZlibStream => new Unzip(options);
export const createBrotliCompress = (options?: Options): ZlibStream => new BrotliCompress(options);
export const createBrotliDecompress = (options?: Options): ZlibStream => new BrotliDecompress(options);
export const createZstdCompress = (options?: Options): ZlibStream => new ZstdCompress(options);
export const createZstdDecompress = (options?: Options): ZlibStream => new ZstdDecompress(options);

export function crc32(data: string | ArrayBufferView, value: number = 0): number {
  if (typeof data !== "string" && !ArrayBuffer.isView(data)) {
    host.refuseType("data", "of type string or an instance of Buffer, TypedArray, or DataView", data);
  }
  const bytes = typeof data === "string" ? host.encodeText(data, undefined) : data;
  return natives.continueCrc32(bytes, requireInteger(value, "value", 0, 2 ** 32 - 1));
}

const STATUSES = "OK STREAM_END NEED_DICT ERRNO STREAM_ERROR DATA_ERROR MEM_ERROR BUF_ERROR VERSION_ERROR";

/** From each status of zlib to its number, and back. */
export const codes: Record<string, string | number> = {};
for (const status of STATUSES.split(" ")) {
  const name = `Z_${status}` as keyof typeof constants;
  codes[name] = constants[name];
  codes[constants[name]] = name;
}
export { constants };

const zlib = {
  crc32,
  Deflate,
  Inflate,
  Gzip,
  Gunzip,
  DeflateRaw,
  InflateRaw,
  Unzip,
  BrotliCompress,
  BrotliDecompress,
  ZstdCompress,
  ZstdDecompress,
  deflate,
  deflateSync,
  inflate,
  inflateSync,
  gzip,
  gzipSync,
  gunzip,
  gunzipSync,
  deflateRaw,
  deflateRawSync,
  inflateRaw,
  inflateRawSync,
  unzip,
  unzipSync,
  brotliCompress,
  brotliCompressSync,
  brotliDecompress,
  brotliDecompressSync,
  zstdCompress,
  zstdCompressSync,
  zstdDecompress,
  zstdDecompressSync,
  createDeflate,
  createInflate,
  createGzip,
  createGunzip,
  createDeflateRaw,
  createInflateRaw,
  createUnzip,
  createBrotliCompress,
  createBrotliDecompress,
  createZstdCompress,
  createZstdDecompress,
  constants,
  codes,
};
// Older packages read the constants from the module itself.
for (const [name, value] of Object.entries(constants)) {
  if (!name.startsWith("BROTLI")) Object.defineProperty(zlib, name, { value });
}

export default zlib;
