// The frames of RFC 6455, for either side of a connection.

import { natives } from "../crypto/binding.ts";
import { digestOf, findHash } from "../crypto/hashes.ts";
import { type Bytes, encodeUtf8, joinBytes } from "../web/bytes.ts";

export const CONTINUATION = 0;
export const TEXT = 1;
export const BINARY = 2;
export const CLOSE = 8;
export const PING = 9;
export const PONG = 10;

/** The code of a close frame that has none. */
export const NO_STATUS = 1005;
/** The code of a connection that ended with no close frame. */
export const ABNORMAL = 1006;
const PROTOCOL_ERROR = 1002;
const INVALID_DATA = 1007;
const TOO_BIG = 1009;

/** The peer has broken the protocol. */
export class FrameError extends Error {
  readonly closeCode: number;

  constructor(message: string, closeCode: number = PROTOCOL_ERROR) {
    super(message);
    this.closeCode = closeCode;
  }
}

/** The `Sec-WebSocket-Accept` that answers a `Sec-WebSocket-Key`. */
export function acceptOf(key: string): string {
  return digestOf(natives.openHash(findHash("sha1")), `${key}258EAFA5-E914-47DA-95CA-C5AB0DC85B11`, "base64");
}

function applyMask(bytes: Uint8Array, start: number, mask: Uint8Array): void {
  for (let index = start; index < bytes.length; index++) bytes[index] ^= mask[(index - start) & 3];
}

/** A client must mask its frames, and a server must not. */
export function encodeFrame(opcode: number, payload: Uint8Array, isMasked: boolean): Bytes {
  const { length } = payload;
  const lengthSize = length < 126 ? 0 : length < 65536 ? 2 : 8;
  const start = 2 + lengthSize + (isMasked ? 4 : 0);
  const frame = new Uint8Array(start + length);
  frame[0] = 0x80 | opcode;
  frame[1] = (isMasked ? 0x80 : 0) | (lengthSize === 0 ? length : lengthSize === 2 ? 126 : 127);
  for (let index = 0; index < lengthSize; index++) frame[1 + lengthSize - index] = length / 256 ** index;
  frame.set(payload, start);
  if (isMasked) applyMask(frame, start, natives.fillWithRandom(frame.subarray(start - 4, start)));
  return frame;
}

export function closePayload(code: number, reason: string): Bytes {
  return code === NO_STATUS ? new Uint8Array(0) : joinBytes([new Uint8Array([code >> 8, code]), encodeUtf8(reason)]);
}

export function strictText(bytes: Uint8Array): string {
  try {
    return new TextDecoder("utf-8", { fatal: true, ignoreBOM: true }).decode(bytes);
  } catch {
    throw new FrameError("Received invalid UTF-8 in text frame.", INVALID_DATA);
  }
}

export function parseClose(payload: Uint8Array): { code: number; reason: string } {
  if (payload.length === 0) return { code: NO_STATUS, reason: "" };
  const code = payload[0] * 256 + payload[1];
  const isValid = (code >= 1000 && code <= 1003) || (code >= 1007 && code <= 1014) || (code >= 3000 && code <= 4999);
  if (!isValid) throw new FrameError("Invalid status code");
  return { code, reason: strictText(payload.subarray(2)) };
}

/** A whole message, or a control frame. The payload has a buffer to itself. */
export interface Message {
  opcode: number;
  payload: Bytes;
}

export class FrameReader {
  readonly #expectsMask: boolean;
  readonly #mostBytes: number;
  #input: Uint8Array[] = [];
  #available = 0;
  /** How much input the next frame needs, as far as is known. Chunks are not joined before it has come. */
  #needed = 2;
  /** The message that is under way, in a buffer that doubles, so that tiny fragments cost no more than their bytes. */
  #opcode = CONTINUATION;
  #message: Bytes = new Uint8Array(0);
  #size = 0;

  constructor(expectsMask: boolean, mostBytes: number) {
    this.#expectsMask = expectsMask;
    this.#mostBytes = mostBytes;
  }

  feed(chunk: Uint8Array): void {
    this.#input.push(chunk);
    this.#available += chunk.length;
  }

  /** `undefined` until more has been fed. It throws a `FrameError`. */
  next(): Message | undefined {
    while (this.#available >= this.#needed) {
      if (this.#input.length > 1) this.#input = [joinBytes(this.#input)];
      const message = this.#readFrame(this.#input[0]);
      if (message) return message;
    }
    return undefined;
  }

  #readFrame(input: Uint8Array): Message | undefined {
    const [opcode, isFinal, shortLength] = [input[0] & 0x0f, input[0] >= 0x80, input[1] & 0x7f];
    this.#check(input, opcode, isFinal, shortLength);
    const lengthSize = shortLength < 126 ? 0 : shortLength === 126 ? 2 : 8;
    const start = (this.#needed = 2 + lengthSize + (this.#expectsMask ? 4 : 0));
    if (input.length < start) return undefined;
    let length = lengthSize === 0 ? shortLength : 0;
    for (let index = 0; index < lengthSize; index++) length = length * 256 + input[2 + index];
    if (opcode < CLOSE && this.#size + length > this.#mostBytes) throw new FrameError("Message too large", TOO_BIG);
    const end = (this.#needed = start + length);
    if (input.length < end) return undefined;

    const payload = new Uint8Array(input.subarray(start, end));
    if (this.#expectsMask) applyMask(payload, 0, input.subarray(start - 4, start));
    this.#input = end < input.length ? [input.subarray(end)] : [];
    this.#available -= end;
    this.#needed = 2;
    return isFinal && opcode !== CONTINUATION ? { opcode, payload } : this.#addFragment(opcode, payload, isFinal);
  }

  #check(input: Uint8Array, opcode: number, isFinal: boolean, shortLength: number): void {
    if (input[0] & 0x70) throw new FrameError("RSV1, RSV2 and RSV3 must be clear");
    if ((opcode & 7) > 2) throw new FrameError("Invalid opcode received");
    if (input[1] >= 0x80 !== this.#expectsMask) {
      throw new FrameError(this.#expectsMask ? "Frame must be masked" : "Frame cannot be masked");
    }
    if (opcode >= CLOSE) {
      if (!isFinal || shortLength > 125) throw new FrameError("Control frame either too large or fragmented");
    } else if ((opcode === CONTINUATION) === (this.#opcode === CONTINUATION)) {
      throw new FrameError(opcode === CONTINUATION ? "Unexpected continuation frame" : "Expected continuation frame");
    }
  }

  #addFragment(opcode: number, payload: Bytes, isFinal: boolean): Message | undefined {
    const size = this.#size + payload.length;
    if (size > this.#message.length) this.#message = new Uint8Array(this.#message.buffer.transfer(2 * size));
    this.#message.set(payload, this.#size);
    this.#size = size;
    this.#opcode ||= opcode;
    if (!isFinal) return undefined;
    const message = { opcode: this.#opcode, payload: new Uint8Array(this.#message.buffer.transfer(size)) };
    [this.#opcode, this.#message, this.#size] = [CONTINUATION, new Uint8Array(0), 0];
    return message;
  }
}
