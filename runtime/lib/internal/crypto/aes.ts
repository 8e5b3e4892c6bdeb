// AES for any amount of data at a time, with the padding of PKCS #7.

import { type CipherHandle, type Data, type Mode, natives, type Output } from "./binding.ts";

const BLOCK = 16;

export function joined(first: Uint8Array, second: Uint8Array): Output {
  const whole = new Uint8Array(first.length + second.length);
  whole.set(first);
  whole.set(second, first.length);
  return whole;
}

export class Aes {
  readonly handle: CipherHandle;
  pads = true;
  readonly #encrypts: boolean;
  readonly #hasBlocks: boolean;
  /** Less than a block; or the last whole one, while it may turn out to hold the padding. */
  #held: Uint8Array = new Uint8Array(0);

  constructor(mode: Mode, key: Data, iv: Data, encrypts: boolean) {
    this.handle = natives.openCipher(mode, key, iv, encrypts);
    this.#encrypts = encrypts;
    this.#hasBlocks = mode === "ecb" || mode === "cbc";
  }

  update(data: Uint8Array): Output {
    if (!this.#hasBlocks) return natives.updateCipher(this.handle, data);
    const all = joined(this.#held, data);
    const usable = Math.max(all.length - (this.pads && !this.#encrypts ? 1 : 0), 0);
    const end = usable - (usable % BLOCK);
    this.#held = all.slice(end);
    return natives.updateCipher(this.handle, all.subarray(0, end));
  }

  /** The last output, or what is wrong with the input. */
  finish(): Output | "length" | "padding" {
    const held = this.#held;
    if (!this.#hasBlocks || !this.pads) {
      return held.length % BLOCK === 0 ? natives.updateCipher(this.handle, held) : "length";
    }
    if (this.#encrypts) {
      const count = BLOCK - held.length;
      return natives.updateCipher(this.handle, joined(held, new Uint8Array(count).fill(count)));
    }
    if (held.length !== BLOCK) return "length";
    const last = natives.updateCipher(this.handle, held);
    const count = last[BLOCK - 1];
    // Every byte is looked at, so the time does not tell which was wrong.
    const faults = last.reduce((sum, byte, index) => sum | ((byte ^ count) & ((BLOCK - count - 1 - index) >> 31)), 0);
    return faults === 0 && count >= 1 && count <= BLOCK ? last.slice(0, BLOCK - count) : "padding";
  }

  /** Whether a tag, which may be cut short, is that of all the data so far. */
  verifies(tag: Uint8Array): boolean {
    return natives.equalInConstantTime(natives.cipherTag(this.handle).subarray(0, tag.length), tag);
  }
}
