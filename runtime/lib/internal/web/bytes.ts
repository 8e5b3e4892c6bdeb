import { host } from "../arguments.ts";

export type Bytes = Uint8Array<ArrayBuffer>;

export function encodeUtf8(text: string): Bytes {
  return host.encodeText(text, undefined);
}

export function decodeUtf8(bytes: Uint8Array): string {
  return host.decodeText(bytes, undefined, 0, bytes.length);
}

export function encodeLatin1(text: string): Bytes {
  return host.encodeText(text, "latin1");
}

export function decodeLatin1(bytes: Uint8Array): string {
  return host.decodeText(bytes, "latin1", 0, bytes.length);
}

export function withoutBom(text: string): string {
  return text.charCodeAt(0) === 0xfeff ? text.slice(1) : text;
}

/** The bytes of a buffer or of any view, not copied. `undefined` for anything else. */
export function viewOf(value: unknown): Uint8Array | undefined {
  if (ArrayBuffer.isView(value)) return new Uint8Array(value.buffer, value.byteOffset, value.byteLength);
  return value instanceof ArrayBuffer ? new Uint8Array(value) : undefined;
}

/** Always a new buffer, of just that size. */
export function joinBytes(parts: Uint8Array[]): Bytes {
  const whole = new Uint8Array(parts.reduce((length, part) => length + part.length, 0));
  let offset = 0;
  for (const part of parts) {
    whole.set(part, offset);
    offset += part.length;
  }
  return whole;
}
