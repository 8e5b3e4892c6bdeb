// The arguments and results of `node:crypto`.

import { host } from "../arguments.ts";
import { isBinary, type Output, viewOf } from "./binding.ts";

export const BINARY = "an instance of ArrayBuffer, Buffer, TypedArray, or DataView";
export const MAX_SIZE: number = 2 ** 31 - 1;

export function asBuffer(bytes: Output): Buffer {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
}

export function bytesOf(data: unknown, name: string, encoding?: unknown): Uint8Array {
  if (typeof data === "string") return host.encodeText(data, encoding === "buffer" ? undefined : encoding);
  return isBinary(data) ? viewOf(data) : host.refuseType(name, `of type string or ${BINARY}`, data);
}

/** What `update` takes. An encoding that is unknown means UTF-8. */
export function chunkOf(data: unknown, encoding: unknown, name: string = "data"): string | ArrayBufferView {
  if (typeof data === "string") return encoding && host.isEncoding(encoding) ? host.encodeText(data, encoding) : data;
  if (ArrayBuffer.isView(data)) return data;
  return host.refuseType(name, "of type string or an instance of Buffer, TypedArray, or DataView", data);
}

export function requireCallback<Callback>(callback: Callback | undefined): Callback {
  return typeof callback === "function" ? callback : host.refuseType("callback", "of type function", callback);
}

/** Node's own messages for these codes do not show the code. */
export function failure(Class: ErrorConstructor, code: string, message: string): Error {
  return Object.assign(new Class(message), { code });
}
