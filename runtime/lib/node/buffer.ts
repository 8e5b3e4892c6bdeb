import { INSPECT_MAX_BYTES, MAX_LENGTH } from "../internal/buffer/bytes.ts";
import { Buffer } from "../internal/buffer/class.ts";
import { isAscii, isUtf8, transcode } from "../internal/buffer/text.ts";
import { Blob, File } from "../internal/web/blob.ts";
import { resolveObjectURL } from "../internal/web/object-urls.ts";

export const kMaxLength: number = MAX_LENGTH;
export const kStringMaxLength: number = 2 ** 29 - 24;
export const constants = { MAX_LENGTH, MAX_STRING_LENGTH: kStringMaxLength };

export function SlowBuffer(size: number): Uint8Array {
  return Buffer(Number(size));
}

const [fromBase64, toBase64]: ((text: string) => string)[] = [atob, btoa];

export { fromBase64 as atob, Blob, toBase64 as btoa, Buffer, File, INSPECT_MAX_BYTES };
export { isAscii, isUtf8, resolveObjectURL, transcode };

export default {
  Buffer,
  SlowBuffer,
  transcode,
  isUtf8,
  isAscii,
  kMaxLength,
  kStringMaxLength,
  btoa: toBase64,
  atob: fromBase64,
  constants,
  INSPECT_MAX_BYTES,
  Blob,
  resolveObjectURL,
  File,
};
