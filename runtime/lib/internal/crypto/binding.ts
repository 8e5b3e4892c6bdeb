// The natives of `runtime/crypto`.

import { binding } from "../bindings.ts";

export type Hasher = { readonly hasher: unique symbol };
export type CipherHandle = { readonly cipher: unique symbol };
export type Mode = "ecb" | "cbc" | "ctr" | "gcm";
export type Output = Uint8Array<ArrayBuffer>;
/** A string stands for its UTF-8. */
export type Data = string | ArrayBufferView | ArrayBufferLike;
type Deliver = (key: Output) => void;

interface CryptoBinding {
  fillWithRandom<View extends ArrayBufferView>(view: View): View;
  equalInConstantTime(left: Data, right: Data): boolean;
  /** `hash` is an index into `HASHES`. */
  openHash(hash: number): Hasher;
  openHmac(hash: number, key: Data): Hasher;
  copyHash(hasher: Hasher): Hasher;
  updateHash(hasher: Hasher, data: Data): void;
  /** Text if the encoding is a known one. */
  digestHash(hasher: Hasher, encoding?: unknown): string | Output;
  derivePbkdf2(password: Data, salt: Data, length: number, rounds: number, hash: number): Output;
  derivePbkdf2Later(password: Data, salt: Data, length: number, rounds: number, hash: number, deliver: Deliver): void;
  deriveScrypt(password: Data, salt: Data, length: number, logN: number, r: number, p: number): Output;
  deriveScryptLater(password: Data, salt: Data, size: number, logN: number, r: number, p: number, to: Deliver): void;
  openCipher(mode: Mode, key: Data, iv: Data, encrypts: boolean): CipherHandle;
  /** ECB and CBC take only whole blocks. */
  updateCipher(cipher: CipherHandle, data: Data): Output;
  associateData(cipher: CipherHandle, data: Data): void;
  cipherTag(cipher: CipherHandle): Output;
}

export const natives = (binding as (name: string) => unknown)("cryptoBinding") as CryptoBinding;

export function isBinary(value: unknown): value is ArrayBufferView | ArrayBuffer {
  return ArrayBuffer.isView(value) || value instanceof ArrayBuffer || value instanceof SharedArrayBuffer;
}

/** The same memory, as bytes. */
export function viewOf(data: ArrayBufferView | ArrayBufferLike): Uint8Array {
  return ArrayBuffer.isView(data)
    ? new Uint8Array(data.buffer, data.byteOffset, data.byteLength)
    : new Uint8Array(data);
}
