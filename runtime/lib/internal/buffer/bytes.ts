// The class of what `Buffer` makes.

import { host, requireInteger, withCode } from "../arguments.ts";
import { numberMethods } from "./numbers.ts";

export const MAX_LENGTH = 2 ** 32 - 1;
export const INSPECT_MAX_BYTES = 50;

export function requireBytes(value: unknown, name: string): Uint8Array {
  return value instanceof Uint8Array ? value : host.refuseType(name, "an instance of Buffer or Uint8Array", value);
}

/** A buffer on the same memory. */
export function asBuffer(view: ArrayBufferView): Bytes {
  return new Bytes(view.buffer as ArrayBuffer, view.byteOffset, view.byteLength);
}

export function compareBytes(left: Uint8Array, right: Uint8Array): number {
  const shared = Math.min(left.length, right.length);
  for (let index = 0; index < shared; index++) {
    if (left[index] !== right[index]) return left[index] < right[index] ? -1 : 1;
  }
  return Math.sign(left.length - right.length);
}

function range(bytes: Uint8Array, name: string, start: number, end: number): Uint8Array {
  requireInteger(start, `${name}Start`, 0, Number.MAX_SAFE_INTEGER);
  return bytes.subarray(start, requireInteger(end, `${name}End`, 0, bytes.length));
}

function atLeastZero(value: unknown, name: string): number {
  const number = Math.floor(Number(value)) || 0;
  return number >= 0 ? number : host.refuseRange(name, ">= 0", value);
}

function search(bytes: Uint8Array, value: unknown, from: unknown, encoding: unknown, step: 1 | -1): number {
  if (typeof from === "string") [from, encoding] = [undefined, from];
  let wanted: ArrayLike<number>;
  if (typeof value === "number") wanted = [value & 255];
  else if (typeof value === "string") wanted = host.encodeText(value, encoding);
  else if (value instanceof Uint8Array) wanted = value;
  else host.refuseType("value", "one of type number or string or an instance of Buffer or Uint8Array", value);

  let start = Math.trunc(Number(from));
  if (Number.isNaN(start)) start = step > 0 ? 0 : bytes.length;
  if (start < 0) start += bytes.length;
  const last = bytes.length - wanted.length;
  if (wanted.length === 0) return Math.min(Math.max(start, 0), last);
  for (let at = step > 0 ? Math.max(start, 0) : Math.min(start, last); at >= 0 && at <= last; at += step) {
    let matched = 0;
    while (matched < wanted.length && bytes[at + matched] === wanted[matched]) matched++;
    if (matched === wanted.length) return at;
  }
  return -1;
}

function swap<T extends Uint8Array>(bytes: T, size: number): T {
  if (bytes.length % size !== 0) {
    throw withCode("ERR_INVALID_BUFFER_SIZE", new RangeError(`Buffer size must be a multiple of ${size * 8}-bits`));
  }
  for (let start = 0; start < bytes.length; start += size) {
    for (let low = start, high = start + size - 1; low < high; low++, high--) {
      const kept = bytes[low];
      bytes[low] = bytes[high];
      bytes[high] = kept;
    }
  }
  return bytes;
}

export class Bytes extends Uint8Array {
  override toString(encoding?: string, start: number = 0, end: number = this.length): string {
    return host.decodeText(this, encoding, start, end);
  }

  override toLocaleString(): string {
    return this.toString();
  }

  toJSON(): { type: "Buffer"; data: number[] } {
    return { type: "Buffer", data: Array.from(this) };
  }

  /** It writes no part of a character. */
  write(text: string, offset?: number | string, length?: number | string, encoding?: string): number {
    if (typeof text !== "string") throw withCode("ERR_INVALID_ARG_TYPE", new TypeError("argument must be a string"));
    if (typeof offset === "string") [offset, length, encoding] = [0, undefined, offset];
    if (typeof length === "string") [length, encoding] = [undefined, length];
    const start = requireInteger(offset ?? 0, "offset", 0, this.length);
    const room = Math.min(requireInteger(length ?? this.length, "length", 0, this.length), this.length - start);
    const bytes = host.encodeText(text, encoding);
    let count = Math.min(room, bytes.length);
    const name = (encoding || "utf8").toLowerCase().replace("-", "");
    if (name === "utf16le" || name === "ucs2") count -= count % 2;
    while (name === "utf8" && (bytes[count] & 0xc0) === 0x80) count--;
    this.set(count === bytes.length ? bytes : bytes.subarray(0, count), start);
    return count;
  }

  override fill(value: unknown, offset?: number | string, end?: number | string, encoding?: string): this {
    if (typeof value === "string" && typeof offset === "string") [offset, end, encoding] = [0, undefined, offset];
    if (typeof value === "string" && typeof end === "string") [end, encoding] = [undefined, end];
    const start = requireInteger(offset ?? 0, "offset", 0, Number.MAX_SAFE_INTEGER);
    const stop = requireInteger(end ?? this.length, "end", 0, this.length);
    if (value === "" || (typeof value !== "string" && !ArrayBuffer.isView(value))) {
      return super.fill(value as number, start, stop);
    }
    const pattern = typeof value === "string" ? host.encodeText(value, encoding) : new Uint8Array(asBuffer(value));
    if (pattern.length === 0 && start < stop) host.refuseValue("value", "is invalid", value);
    for (let index = start; index < stop; index++) this[index] = pattern[(index - start) % pattern.length];
    return this;
  }

  copy(target: Uint8Array, targetStart: number = 0, sourceStart: number = 0, sourceEnd: number = this.length): number {
    requireBytes(target, "target");
    const to = atLeastZero(targetStart, "targetStart");
    const from = requireInteger(Math.floor(sourceStart) || 0, "sourceStart", 0, this.length);
    const count = Math.min(Math.min(atLeastZero(sourceEnd, "sourceEnd"), this.length) - from, target.length - to);
    if (count <= 0) return 0;
    target.set(new Uint8Array(this.buffer, this.byteOffset + from, count), to);
    return count;
  }

  equals(other: Uint8Array): boolean {
    return requireBytes(other, "otherBuffer").length === this.length && compareBytes(this, other) === 0;
  }

  compare(target: Uint8Array, targetStart: number = 0, targetEnd?: number, start: number = 0, end?: number): number {
    const theirs = range(requireBytes(target, "target"), "target", targetStart, targetEnd ?? target.length);
    return compareBytes(range(this, "source", start, end ?? this.length), theirs);
  }

  override indexOf(value: unknown, from?: number | string, encoding?: string): number {
    return search(this, value, from, encoding, 1);
  }

  override lastIndexOf(value: unknown, from?: number | string, encoding?: string): number {
    return search(this, value, from, encoding, -1);
  }

  override includes(value: unknown, from?: number | string, encoding?: string): boolean {
    return search(this, value, from, encoding, 1) !== -1;
  }

  /** Unlike that of a `Uint8Array`, it shares the memory. */
  override slice(start?: number, end?: number): Bytes {
    return this.subarray(start, end) as Bytes;
  }

  swap16(): this {
    return swap(this, 2);
  }

  swap32(): this {
    return swap(this, 4);
  }

  swap64(): this {
    return swap(this, 8);
  }

  [Symbol.for("nodejs.util.inspect.custom")](): string {
    const shown = Array.from(this.subarray(0, INSPECT_MAX_BYTES), (byte) => byte.toString(16).padStart(2, "0"));
    const more = this.length - shown.length;
    return `<Buffer ${shown.join(" ")}${more > 0 ? ` ... ${more} more byte${more > 1 ? "s" : ""}` : ""}>`;
  }
}

Object.assign(Bytes.prototype, numberMethods);
