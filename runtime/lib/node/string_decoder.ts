import { host } from "../internal/arguments.ts";
import { Buffer } from "../internal/buffer/typed.ts";
import { callable } from "../internal/callable.ts";
import { unknownEncoding } from "../internal/errors.ts";

function normalize(encoding: unknown): string {
  if (encoding == null || encoding === "") return "utf8";
  if (!host.isEncoding(encoding)) throw unknownEncoding(encoding);
  const name = (encoding as string).toLowerCase().replace("-", "");
  return name === "ucs2" ? "utf16le" : name === "binary" ? "latin1" : name;
}

function utf8Length(lead: number): number {
  return lead >= 0xf8 ? 1 : lead >= 0xf0 ? 4 : lead >= 0xe0 ? 3 : lead >= 0xc0 ? 2 : 1;
}

/** How many bytes at the end are the start of something that the next chunk completes. */
function unfinished(bytes: Uint8Array, encoding: string): number {
  const length = bytes.length;
  if (encoding === "utf8") {
    for (let count = 1; count <= 3 && count <= length; count++) {
      const byte = bytes[length - count];
      if ((byte & 0xc0) !== 0x80) return utf8Length(byte) > count ? count : 0;
    }
  } else if (encoding === "utf16le") {
    const odd = length % 2;
    const endsInHighSurrogate = length - odd >= 2 && (bytes[length - odd - 1] & 0xfc) === 0xd8;
    return endsInHighSurrogate ? odd + 2 : odd;
  } else if (encoding === "base64" || encoding === "base64url") {
    return length % 3;
  }
  return 0;
}

const held: unique symbol = Symbol("held");

class Decoder {
  declare encoding: string;
  declare [held]: Uint8Array | undefined;

  constructor(_encoding?: string | null) {}

  write(chunk: string | ArrayBufferView): string {
    if (typeof chunk === "string") return chunk;
    if (!ArrayBuffer.isView(chunk)) host.refuseType("buf", "an instance of Buffer, TypedArray, or DataView", chunk);
    let bytes = chunk instanceof Uint8Array ? chunk : new Uint8Array(chunk.buffer, chunk.byteOffset, chunk.byteLength);
    if (this[held] !== undefined) bytes = Buffer.concat([this[held], bytes]);
    const end = bytes.length - unfinished(bytes, this.encoding);
    // A copy, since the caller may fill its buffer again.
    this[held] = end < bytes.length ? new Uint8Array(bytes.subarray(end)) : undefined;
    return host.decodeText(bytes, this.encoding, 0, end);
  }

  end(chunk?: string | ArrayBufferView): string {
    const text = chunk === undefined ? "" : this.write(chunk);
    const rest = this[held];
    this[held] = undefined;
    return rest === undefined ? text : text + host.decodeText(rest, this.encoding, 0, rest.length);
  }

  text(chunk: Uint8Array, offset: number): string {
    this[held] = undefined;
    return this.write(chunk.subarray(offset));
  }

  get lastChar(): Uint8Array {
    const bytes = Buffer.alloc(4);
    bytes.set(this[held] ?? []);
    return bytes;
  }

  get lastNeed(): number {
    return this.lastTotal - (this[held]?.length ?? 0);
  }

  get lastTotal(): number {
    const rest = this[held];
    if (rest === undefined) return 0;
    if (this.encoding === "utf16le") return rest.length === 1 ? 2 : 4;
    return this.encoding === "utf8" ? utf8Length(rest[0]) : 3;
  }
}

export type StringDecoder = Decoder;
export const StringDecoder = callable(Decoder, function StringDecoder(this: Decoder, encoding?: string): void {
  this.encoding = normalize(encoding);
  this[held] = undefined;
});

export default { StringDecoder };
