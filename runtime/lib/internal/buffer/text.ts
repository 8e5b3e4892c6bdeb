// The functions of `node:buffer` that check and convert text.

import { host } from "../arguments.ts";
import { asBuffer, requireBytes } from "./bytes.ts";

function bytesOf(input: unknown): Uint8Array {
  if (ArrayBuffer.isView(input) && !(input instanceof DataView)) return asBuffer(input);
  if (input instanceof ArrayBuffer) return new Uint8Array(input);
  return host.refuseType("input", "an instance of ArrayBuffer, Buffer, or TypedArray", input);
}

export function isAscii(input: unknown): boolean {
  return bytesOf(input).every((byte) => byte < 128);
}

/** Decoding replaces what is invalid, so only valid text comes back as it was. */
export function isUtf8(input: unknown): boolean {
  const bytes = bytesOf(input);
  return asBuffer(host.encodeText(host.decodeText(bytes, "utf8", 0, bytes.length), "utf8")).equals(bytes);
}

/** The highest code point that an encoding holds. */
function limitOf(encoding: string): number {
  const name = `${encoding}`.toLowerCase().replace("-", "");
  if (name === "ascii") return 0x7f;
  if (name === "latin1" || name === "binary") return 0xff;
  if (name === "utf8" || name === "utf16le" || name === "ucs2") return 0x10ffff;
  const code = "U_ILLEGAL_ARGUMENT_ERROR";
  throw Object.assign(new Error(`Unable to transcode Buffer [${code}]`), { code, errno: 1 });
}

export function transcode(source: Uint8Array, from: string, to: string): Uint8Array {
  const { length } = requireBytes(source, "source");
  const [sourceLimit, limit] = [limitOf(from), limitOf(to)];
  const text = host.decodeText(source, sourceLimit <= 0xff ? "latin1" : from, 0, length);
  const fitting = Array.from(text, (character) => (character.codePointAt(0)! > limit ? "?" : character));
  return asBuffer(host.encodeText(fitting.join(""), to));
}
