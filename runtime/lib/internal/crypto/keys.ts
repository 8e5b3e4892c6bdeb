// Key objects. Only secret keys can be used.

import { host, requireInteger, requireObject } from "../arguments.ts";
import { coded, unsupported } from "../errors.ts";
import { isBinary, natives } from "./binding.ts";
import { partsOf } from "./crypto-key.ts";
import { bytesOf, failure, MAX_SIZE } from "./inputs.ts";

type KeyType = "secret" | "public" | "private";

let materialOf: (key: KeyObject) => Uint8Array;

export class KeyObject {
  readonly #type: KeyType;
  readonly #material: Uint8Array;

  static {
    materialOf = (key) => key.#material;
  }

  constructor(type: KeyType, handle: Uint8Array) {
    if (!["secret", "public", "private"].includes(type)) host.refuseValue("type", "is invalid", type);
    this.#type = type;
    this.#material = new Uint8Array(requireObject(handle, "handle"));
  }

  static from(key: unknown): KeyObject {
    return new SecretKeyObject(partsOf(key)?.secret ?? host.refuseType("key", "an instance of CryptoKey", key));
  }

  get type(): KeyType {
    return this.#type;
  }

  get [Symbol.toStringTag](): string {
    return "KeyObject";
  }

  equals(other: KeyObject): boolean {
    if (!(other instanceof KeyObject)) host.refuseType("otherKeyObject", "an instance of KeyObject", other);
    return this.#type === other.#type && natives.equalInConstantTime(this.#material, other.#material);
  }
}

class SecretKeyObject extends KeyObject {
  constructor(secret: Uint8Array) {
    super("secret", secret);
  }

  get symmetricKeySize(): number {
    return materialOf(this).length;
  }

  export(options: { format?: string } = {}): Buffer | object {
    const { format = "buffer" } = requireObject(options, "options");
    const secret = Buffer.from(materialOf(this));
    if (format === "jwk") return { kty: "oct", k: secret.toString("base64url") };
    return format === "buffer" ? secret : host.refuseValue("options.format", "must be one of: 'buffer', 'jwk'", format);
  }
}

class AsymmetricKeyObject extends KeyObject {
  get asymmetricKeyType(): never {
    throw unsupported(`A ${this.type} key`);
  }

  export(): never {
    throw unsupported(`A ${this.type} key`);
  }
}

/**
 * Packages such as jsonwebtoken take whatever this refuses for an HMAC secret. If it refused a public key, anyone could
 * sign with that. So it accepts all that may be a key, and using the result is what throws.
 */
function asymmetricKey(type: KeyType, given: any): KeyObject {
  if (given instanceof KeyObject && given.type === "secret") {
    throw failure(TypeError, "ERR_CRYPTO_INVALID_KEY_OBJECT_TYPE", "Invalid key object type secret, expected private.");
  }
  const isText = typeof given === "string" || isBinary(given);
  const material = isText ? Buffer.from(bytesOf(given, "key")) : (requireObject(given, "key"), Buffer.alloc(0));
  if (isText && !material.includes("-----BEGIN ")) {
    throw failure(Error, "ERR_OSSL_UNSUPPORTED", "error:1E08010C:DECODER routines::unsupported");
  }
  return new AsymmetricKeyObject(type, material);
}

export function createPublicKey(key: unknown): KeyObject {
  return asymmetricKey("public", key);
}

export function createPrivateKey(key: unknown): KeyObject {
  return asymmetricKey("private", key);
}

export function createSecretKey(key: unknown, encoding?: string): KeyObject {
  return new SecretKeyObject(bytesOf(key, "key", encoding));
}

export function generateKeySync(type: string, options: { length: number }): KeyObject {
  const { length } = requireObject(options, "options");
  if (type === "hmac") requireInteger(length, "options.length", 8, MAX_SIZE);
  else if (type !== "aes") host.refuseValue("type", "must be a supported key type", type);
  else if (![128, 192, 256].includes(length))
    host.refuseValue("options.length", "must be one of: 128, 192, 256", length);
  return new SecretKeyObject(natives.fillWithRandom(new Uint8Array(length >> 3)));
}

/** The bytes of anything that can stand for a secret key. */
export function secretOf(key: unknown, encoding?: unknown, name: string = "key"): Uint8Array {
  if (typeof key === "string" || isBinary(key)) return bytesOf(key, name, encoding);
  if (key instanceof KeyObject) {
    if (key.type === "secret") return materialOf(key);
    throw coded(
      TypeError,
      "ERR_CRYPTO_INVALID_KEY_OBJECT_TYPE",
      `Invalid key object type ${key.type}, expected secret.`,
    );
  }
  const expected =
    "of type string or an instance of ArrayBuffer, Buffer, TypedArray, DataView, KeyObject, or CryptoKey";
  return partsOf(key)?.secret ?? host.refuseType(name, expected, key);
}
