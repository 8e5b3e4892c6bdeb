import { INSPECT_MAX_BYTES, MAX_LENGTH } from "../internal/buffer/bytes.ts";
import { Buffer } from "../internal/buffer/class.ts";
import { Blob, File } from "../internal/web/blob.ts";
import { resolveObjectURL } from "../internal/web/object-urls.ts";

export const kMaxLength: number = MAX_LENGTH;
export const kStringMaxLength: number = 2 ** 29 - 24;
export const constants = { MAX_LENGTH, MAX_STRING_LENGTH: kStringMaxLength };
export { Blob, Buffer, File, INSPECT_MAX_BYTES, resolveObjectURL };

export default { Buffer, Blob, File, resolveObjectURL, kMaxLength, kStringMaxLength, constants, INSPECT_MAX_BYTES };
