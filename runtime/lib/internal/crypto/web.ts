// The global `crypto`, but for `subtle`, which `additions/` supplies where a program names it.

import { host } from "../arguments.ts";
import { coded } from "../errors.ts";
import { natives } from "./binding.ts";

const MAX_RANDOM_BYTES = 65536;
const UUIDS_PER_CALL = 64;

/** Asking the system takes longer than making a UUID. */
let spareDigits = "";

export function randomUUID(): string {
  spareDigits ||= host.decodeText(natives.fillWithRandom(new Uint8Array(16 * UUIDS_PER_CALL)), "hex", 0, Infinity);
  const hex = spareDigits;
  spareDigits = hex.slice(32);
  const variant = "89ab"[parseInt(hex[16], 16) & 3];
  return `${hex.slice(0, 8)}-${hex.slice(8, 12)}-4${hex.slice(13, 16)}-${variant}${hex.slice(17, 20)}-${hex.slice(20, 32)}`;
}

export function getRandomValues<View extends ArrayBufferView>(view: View): View {
  const kind = ArrayBuffer.isView(view) ? (view as unknown as Uint8Array)[Symbol.toStringTag] : "";
  if (!kind.endsWith("Array") || kind.startsWith("Float")) {
    throw new DOMException("The data argument must be an integer-type TypedArray", "TypeMismatchError");
  }
  if (view.byteLength > MAX_RANDOM_BYTES) {
    throw new DOMException("The requested length exceeds 65,536 bytes", "QuotaExceededError");
  }
  return natives.fillWithRandom(view);
}

export function refuseConstruction(): never {
  throw coded(TypeError, "ERR_ILLEGAL_CONSTRUCTOR", "Illegal constructor");
}

export function tagged(Class: { name: string; prototype: object }): void {
  Object.defineProperty(Class.prototype, Symbol.toStringTag, { value: Class.name, configurable: true });
}

export class Crypto {
  constructor() {
    refuseConstruction();
  }

  getRandomValues<View extends ArrayBufferView>(view: View): View {
    return getRandomValues(view);
  }

  randomUUID(): string {
    return randomUUID();
  }
}
tagged(Crypto);

export const webcrypto: Crypto = Object.create(Crypto.prototype);
