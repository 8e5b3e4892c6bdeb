// `Buffer` itself, apart from `node:buffer`, whose `Blob` brings web streams with it.

import { host, requireInteger, requireNumber } from "../arguments.ts";
import { asBuffer, Bytes, compareBytes, requireBytes } from "./bytes.ts";
import { outOfBounds } from "./numbers.ts";

/** Old packages call it with and without `new`, so it is no class. */
export function Buffer(value: unknown, encodingOrOffset?: string | number, length?: number): Bytes {
  return typeof value === "number" ? alloc(value) : from(value, encodingOrOffset, length);
}

function from(value: any, encodingOrOffset?: string | number, length?: number): Bytes {
  if (typeof value === "string") {
    return asBuffer(host.encodeText(value, typeof encodingOrOffset === "string" ? encodingOrOffset : undefined));
  }
  if (value instanceof ArrayBuffer) {
    const offset = Number(encodingOrOffset) || 0;
    if (offset > value.byteLength) outOfBounds("offset");
    if (Number(length) > value.byteLength - offset) outOfBounds("length");
    return new Bytes(value, offset, length === undefined ? undefined : Math.max(length, 0));
  }
  if (typeof value === "object" && value !== null) {
    const inner = value.valueOf?.();
    if (inner !== value && inner != null && (typeof inner === "string" || typeof inner === "object")) {
      return from(inner, encodingOrOffset, length);
    }
    if (value.length !== undefined || value.buffer instanceof ArrayBuffer) {
      const copy = new Bytes(value.length > 0 && typeof value.length === "number" ? value.length : 0);
      if (copy.length > 0) copy.set(value);
      return copy;
    }
    if (value.type === "Buffer" && Array.isArray(value.data)) return from(value.data);
    const text = value[Symbol.toPrimitive]?.("string");
    if (typeof text === "string") return from(text, encodingOrOffset);
  }
  const expected = "of type string or an instance of Buffer, ArrayBuffer, or Array or an Array-like Object";
  return host.refuseType("first argument", expected, value);
}

function copyBytesFrom(view: Uint8Array, offset: number = 0, length: number = view?.length): Bytes {
  if (!ArrayBuffer.isView(view) || view instanceof DataView) host.refuseType("view", "an instance of TypedArray", view);
  const start = requireInteger(offset, "offset", 0, Number.MAX_SAFE_INTEGER);
  return from(asBuffer(view.subarray(start, start + requireInteger(length, "length", 0, Number.MAX_SAFE_INTEGER))));
}

function alloc(size: number, fill?: unknown, encoding?: string): Bytes {
  if (!(requireNumber(size, "size") >= 0)) host.refuseRange("size", `>= 0 && <= ${Number.MAX_SAFE_INTEGER}`, size);
  const bytes = new Bytes(size);
  return fill === undefined ? bytes : bytes.fill(fill, 0, bytes.length, encoding);
}

function concat(list: Uint8Array[], length?: number): Bytes {
  if (!Array.isArray(list)) host.refuseType("list", "an instance of Array", list);
  const total = list.reduce((sum, part, index) => sum + requireBytes(part, `list[${index}]`).length, 0);
  const joined = new Bytes(
    list.length === 0 ? 0 : requireInteger(length ?? total, "length", 0, Number.MAX_SAFE_INTEGER),
  );
  let offset = 0;
  for (const part of list) {
    const count = Math.min(part.length, joined.length - offset);
    joined.set(count === part.length ? part : part.subarray(0, count), offset);
    offset += count;
  }
  return joined;
}

function byteLength(value: string | ArrayBufferView | ArrayBuffer, encoding?: string): number {
  if (typeof value === "string" && String(encoding).toLowerCase() === "hex") return value.length >>> 1;
  if (typeof value === "string") return host.encodeText(value, host.isEncoding(encoding) ? encoding : undefined).length;
  if (ArrayBuffer.isView(value) || value instanceof ArrayBuffer) return value.byteLength;
  return host.refuseType("string", "of type string or an instance of Buffer or ArrayBuffer", value);
}

Object.assign(Buffer, {
  prototype: Bytes.prototype,
  poolSize: 8192,
  from,
  copyBytesFrom,
  of: (...values: number[]): Bytes => from(values),
  alloc,
  allocUnsafe: (size: number): Bytes => alloc(size),
  allocUnsafeSlow: (size: number): Bytes => alloc(size),
  isBuffer: (value: unknown): boolean => value instanceof Bytes,
  compare: (left: unknown, right: unknown): number =>
    compareBytes(requireBytes(left, "buf1"), requireBytes(right, "buf2")),
  isEncoding: host.isEncoding,
  concat,
  byteLength,
  [Symbol.species]: Bytes,
});
Object.setPrototypeOf(Buffer, Uint8Array);
Bytes.prototype.constructor = Buffer;
