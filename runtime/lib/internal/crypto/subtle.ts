// Web Cryptography with secret keys: <https://w3c.github.io/webcrypto/>.

import { host } from "../arguments.ts";
import { Aes, joined } from "./aes.ts";
import { isBinary, type Mode, natives, type Output, viewOf } from "./binding.ts";
import { type CryptoKey, type KeyAlgorithm, type KeyParts, newCryptoKey, partsOf } from "./crypto-key.ts";
import { digestOf, expandKey, findHash } from "./hashes.ts";
import { Crypto, refuseConstruction, tagged } from "./web.ts";

type Algorithm = Record<string, any> & { name: string };

const DIGESTS = ["SHA-1", "SHA-256", "SHA-384", "SHA-512", "SHA3-256", "SHA3-384", "SHA3-512"];
const CIPHERS = ["AES-GCM", "AES-CBC", "AES-CTR"];
const DERIVERS = ["PBKDF2", "HKDF"];
const PUBLIC_KEY_PREFIXES = ["RSA", "EC", "ED", "X25519", "X448", "ML-"];

function fail(name: string, message: string): never {
  throw new DOMException(message, name);
}

function algorithmAmong(names: string[], given: string | Algorithm): Algorithm {
  const algorithm = typeof given === "object" && given !== null ? given : { name: given };
  const name = String(algorithm.name).toUpperCase();
  if (names.includes(name)) return { ...algorithm, name };
  const isLeftOut = PUBLIC_KEY_PREFIXES.some((prefix) => name.startsWith(prefix));
  const reason = isLeftOut && `${algorithm.name} is not supported in a program compiled by chad`;
  return fail("NotSupportedError", reason || "Unrecognized algorithm name");
}

function hashOf(algorithm: string | Algorithm): number {
  return findHash(algorithmAmong(DIGESTS, algorithm).name);
}

function bytesOf(data: unknown, name: string): Uint8Array {
  if (isBinary(data)) return viewOf(data);
  return host.refuseType(name, "an instance of ArrayBuffer, Buffer, TypedArray, or DataView", data);
}

function keyOf(key: unknown): KeyParts {
  return partsOf(key) ?? host.refuseType("key", "an instance of CryptoKey", key);
}

function keyFor(usage: string, algorithm: Algorithm, key: unknown): KeyParts {
  const parts = keyOf(key);
  if (parts.algorithm.name !== algorithm.name) fail("InvalidAccessError", "Key algorithm mismatch");
  return parts.usages.includes(usage) ? parts : fail("InvalidAccessError", `Unable to use this key to ${usage}`);
}

function usagesOf(name: string): string[] {
  if (name === "HMAC") return ["sign", "verify"];
  return DERIVERS.includes(name) ? ["deriveKey", "deriveBits"] : ["encrypt", "decrypt", "wrapKey", "unwrapKey"];
}

function makeKey(secret: Output, { name, hash }: Algorithm, extractable: boolean, given: string[]): CryptoKey {
  const usages = [...new Set(given)];
  const algorithm: KeyAlgorithm = { name };
  if (!usages.every((usage) => usagesOf(name).includes(usage))) {
    fail("SyntaxError", `Unsupported key usage for ${name} key`);
  }
  if (name === "HMAC") {
    if (secret.length === 0) fail("DataError", "Zero-length key is not supported");
    algorithm.hash = { name: algorithmAmong(DIGESTS, hash).name };
  } else if (DERIVERS.includes(name)) {
    if (extractable) fail("SyntaxError", `${name} keys are not extractable`);
  } else if (![16, 24, 32].includes(secret.length)) {
    fail("DataError", "Invalid key length");
  }
  if (!DERIVERS.includes(name)) algorithm.length = secret.length * 8;
  if (usages.length === 0) fail("SyntaxError", "Usages cannot be empty when importing a secret key.");
  return newCryptoKey({ secret, algorithm, extractable: Boolean(extractable), usages });
}

/** The bits of a new key. */
function keyLength({ name, length, hash }: Algorithm): number {
  if (name === "HMAC")
    return length ?? (["SHA-1", "SHA-256"].includes(algorithmAmong(DIGESTS, hash).name) ? 512 : 1024);
  return [128, 192, 256].includes(length)
    ? length
    : fail("OperationError", "AES key length must be 128, 192, or 256 bits");
}

function jwkAlgorithm({ name, hash, length }: KeyAlgorithm): string {
  return hash ? `HS${hash.name.slice("SHA-".length)}` : `A${length}${name.slice("AES-".length)}`;
}

function importKey(format: string, data: any, given: Algorithm, extractable: boolean, usages: string[]): CryptoKey {
  const algorithm = algorithmAmong(["HMAC", ...CIPHERS, ...DERIVERS], given);
  if (format === "raw" || format === "raw-secret") {
    return makeKey(new Uint8Array(bytesOf(data, "keyData")), algorithm, extractable, usages);
  }
  if (format !== "jwk") fail("NotSupportedError", `Unable to import ${algorithm.name} using ${format} format`);
  if (data?.kty !== "oct" || typeof data.k !== "string") fail("DataError", "Invalid keyData");
  if (data.ext === false && extractable) fail("DataError", 'JWK "ext" Parameter and extractable mismatch');
  if (data.key_ops && !usages.every((usage) => data.key_ops.includes(usage))) {
    fail("DataError", "Key operations and usage mismatch");
  }
  const key = makeKey(host.encodeText(data.k, "base64url"), algorithm, extractable, usages);
  const matches = data.alg === undefined || data.alg === jwkAlgorithm(key.algorithm);
  return matches ? key : fail("DataError", 'JWK "alg" does not match the requested algorithm');
}

function exportKey(format: string, key: unknown): ArrayBuffer | object {
  const { secret, algorithm, extractable, usages } = keyOf(key);
  if (!extractable) fail("InvalidAccessError", "key is not extractable");
  if (format === "raw" || format === "raw-secret") return secret.slice().buffer;
  if (format !== "jwk")
    fail("NotSupportedError", `Unable to export ${algorithm.name} secret key using ${format} format`);
  const k = host.decodeText(secret, "base64url", 0, secret.length);
  return { key_ops: [...usages], ext: true, alg: jwkAlgorithm(algorithm), kty: "oct", k };
}

function authenticate(usage: string, algorithm: Algorithm, key: unknown, data: unknown): Output {
  const { secret, algorithm: own } = keyFor(usage, algorithmAmong(["HMAC"], algorithm), key);
  return digestOf(natives.openHmac(hashOf(own.hash!), secret), bytesOf(data, "data"));
}

function operationFailed(): never {
  return fail("OperationError", "The operation failed for an operation-specific reason");
}

function gcm(aes: Aes, { additionalData, tagLength = 128 }: Algorithm, data: Uint8Array, encrypts: boolean): Output {
  if (![32, 64, 96, 104, 112, 120, 128].includes(tagLength)) {
    fail("OperationError", `${tagLength} is not a valid AES-GCM tag length`);
  }
  const tagSize = tagLength / 8;
  if (additionalData !== undefined) natives.associateData(aes.handle, bytesOf(additionalData, "additionalData"));
  if (encrypts) return joined(aes.update(data), natives.cipherTag(aes.handle).subarray(0, tagSize));
  if (data.length < tagSize) fail("OperationError", "The provided data is too small.");
  const plain = aes.update(data.subarray(0, -tagSize));
  return aes.verifies(data.subarray(-tagSize)) ? plain : operationFailed();
}

/** Only the last `length` bits of the counter count, and they start again from zero. */
function ctr(secret: Uint8Array, counter: Uint8Array, length: number, data: Uint8Array): Output {
  if (!(length >= 1 && length <= 128)) fail("OperationError", "AES-CTR algorithm.length must be between 1 and 128");
  if (data.length / 16 > 2 ** length) operationFailed();
  const maskAt = (index: number): number => 2 ** Math.min(Math.max(length - (15 - index) * 8, 0), 8) - 1;
  const blocksLeft = counter.reduce((sum, byte, index) => sum * 256 + (~byte & maskAt(index)), 0) + 1;
  const restart = counter.map((byte, index) => byte & ~maskAt(index));
  const run = (from: Uint8Array, part: Uint8Array): Output => new Aes("ctr", secret, from, true).update(part);
  return joined(run(counter, data.subarray(0, blocksLeft * 16)), run(restart, data.subarray(blocksLeft * 16)));
}

function crypt(usage: string, given: Algorithm, key: unknown, input: unknown): ArrayBuffer {
  const algorithm = algorithmAmong(CIPHERS, given);
  const [{ secret }, data] = [keyFor(usage, algorithm, key), bytesOf(input, "data")];
  const mode = algorithm.name.slice("AES-".length).toLowerCase() as Mode;
  const field = mode === "ctr" ? "counter" : "iv";
  const iv = bytesOf(algorithm[field], `algorithm.${field}`);
  if (mode === "gcm" ? iv.length === 0 : iv.length !== 16) {
    fail("OperationError", `algorithm.${field} must contain ${mode === "gcm" ? "some" : "exactly 16"} bytes`);
  }
  if (mode === "ctr") return ctr(secret, iv, algorithm.length, data).buffer;
  const encrypts = usage === "encrypt" || usage === "wrapKey";
  const aes = new Aes(mode, secret, iv, encrypts);
  if (mode === "gcm") return gcm(aes, algorithm, data, encrypts).buffer;
  const [most, last] = [aes.update(data), aes.finish()];
  return typeof last === "string" ? operationFailed() : joined(most, last).buffer;
}

async function derive(usage: string, given: Algorithm, key: unknown, bits: number | null): Promise<Output> {
  const algorithm = algorithmAmong(DERIVERS, given);
  const [{ secret }, hash] = [keyFor(usage, algorithm, key), hashOf(algorithm.hash)];
  const salt = bytesOf(algorithm.salt, "algorithm.salt");
  if (bits === null) fail("OperationError", "length cannot be null");
  if (!(bits >= 0 && bits % 8 === 0)) fail("OperationError", "length must be a multiple of 8");
  if (algorithm.name === "HKDF") {
    return expandKey(hash, secret, salt, bytesOf(algorithm.info, "algorithm.info"), bits / 8) ?? operationFailed();
  }
  if (!(algorithm.iterations >= 1)) fail("OperationError", "iterations cannot be zero");
  return new Promise((resolve) =>
    natives.derivePbkdf2Later(secret, salt, bits / 8, algorithm.iterations, hash, resolve),
  );
}

export class SubtleCrypto {
  constructor() {
    refuseConstruction();
  }

  async digest(algorithm: Algorithm, data: unknown): Promise<ArrayBuffer> {
    return digestOf(natives.openHash(hashOf(algorithm)), bytesOf(data, "data")).buffer;
  }

  async generateKey(given: Algorithm, extractable: boolean, usages: string[]): Promise<CryptoKey> {
    const algorithm = algorithmAmong(["HMAC", ...CIPHERS], given);
    const secret = natives.fillWithRandom(new Uint8Array(Math.ceil(keyLength(algorithm) / 8)));
    return makeKey(secret, algorithm, extractable, usages);
  }

  async importKey(...parts: Parameters<typeof importKey>): Promise<CryptoKey> {
    return importKey(...parts);
  }

  async exportKey(format: string, key: unknown): Promise<ArrayBuffer | object> {
    return exportKey(format, key);
  }

  async sign(algorithm: Algorithm, key: unknown, data: unknown): Promise<ArrayBuffer> {
    return authenticate("sign", algorithm, key, data).buffer;
  }

  async verify(algorithm: Algorithm, key: unknown, signature: unknown, data: unknown): Promise<boolean> {
    return natives.equalInConstantTime(authenticate("verify", algorithm, key, data), bytesOf(signature, "signature"));
  }

  async encrypt(algorithm: Algorithm, key: unknown, data: unknown): Promise<ArrayBuffer> {
    return crypt("encrypt", algorithm, key, data);
  }

  async decrypt(algorithm: Algorithm, key: unknown, data: unknown): Promise<ArrayBuffer> {
    return crypt("decrypt", algorithm, key, data);
  }

  async deriveBits(algorithm: Algorithm, key: unknown, length: number | null = null): Promise<ArrayBuffer> {
    return (await derive("deriveBits", algorithm, key, length)).buffer;
  }

  async deriveKey(
    how: Algorithm,
    key: unknown,
    as: Algorithm,
    extractable: boolean,
    usages: string[],
  ): Promise<CryptoKey> {
    const algorithm = algorithmAmong(["HMAC", ...CIPHERS], as);
    return makeKey(await derive("deriveKey", how, key, keyLength(algorithm)), algorithm, extractable, usages);
  }

  async wrapKey(format: string, key: unknown, wrapper: unknown, algorithm: Algorithm): Promise<ArrayBuffer> {
    const exported = exportKey(format, key);
    const plain = format === "jwk" ? host.encodeText(JSON.stringify(exported), undefined) : exported;
    return crypt("wrapKey", algorithm, wrapper, plain);
  }

  async unwrapKey(
    format: string,
    wrapped: unknown,
    wrapper: unknown,
    how: Algorithm,
    ...rest: [algorithm: Algorithm, extractable: boolean, usages: string[]]
  ): Promise<CryptoKey> {
    const plain = new Uint8Array(crypt("unwrapKey", how, wrapper, wrapped));
    return importKey(
      format,
      format === "jwk" ? JSON.parse(host.decodeText(plain, "utf8", 0, Infinity)) : plain,
      ...rest,
    );
  }
}
tagged(SubtleCrypto);

export const subtle: SubtleCrypto = Object.create(SubtleCrypto.prototype);
Object.defineProperty(Crypto.prototype, "subtle", { get: () => subtle, enumerable: true, configurable: true });
