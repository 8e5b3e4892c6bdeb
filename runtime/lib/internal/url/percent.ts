// Percent-encoding that never throws.

import { host } from "../arguments.ts";

export function hexByte(byte: number): string {
  return `%${"0123456789ABCDEF"[byte >> 4]}${"0123456789ABCDEF"[byte & 15]}`;
}

/** Encodes everything as UTF-8 but letters, digits and the marks in `kept`. */
export function percentEncode(text: string, kept: string, space: string = "%20"): string {
  let encoded = "";
  let copied = 0;
  for (let index = 0; index < text.length; index++) {
    const unit = text.charCodeAt(index);
    const letter = unit | 32;
    if ((letter >= 97 && letter <= 122) || (unit >= 48 && unit <= 57) || kept.includes(text[index])) continue;
    encoded += text.slice(copied, index);
    copied = index + 1;
    if (unit < 128) {
      encoded += unit === 32 ? space : hexByte(unit);
      continue;
    }
    while (text.charCodeAt(copied) >= 128) copied++;
    encoded += encodeURIComponent(text.slice(index, copied).toWellFormed());
    index = copied - 1;
  }
  return encoded + text.slice(copied);
}

function hexDigit(byte: number): number {
  if (byte >= 48 && byte <= 57) return byte - 48;
  return (byte | 32) >= 97 && (byte | 32) <= 102 ? (byte | 32) - 87 : -1;
}

/** A `%` that two hexadecimal digits do not follow stays. */
export function percentDecodeBytes(text: string): Uint8Array<ArrayBuffer> {
  const bytes = host.encodeText(text, "utf8");
  let length = 0;
  for (let index = 0; index < bytes.length; index++) {
    const byte = bytes[index] === 37 ? (hexDigit(bytes[index + 1]) << 4) | hexDigit(bytes[index + 2]) : -1;
    bytes[length++] = byte < 0 ? bytes[index] : byte;
    if (byte >= 0) index += 2;
  }
  return bytes.subarray(0, length);
}

export function percentDecode(text: string): string {
  if (!text.includes("%")) return text;
  const bytes = percentDecodeBytes(text);
  return host.decodeText(bytes, "utf8", 0, bytes.length);
}
