// The hash functions, and what is built directly on them.

import { type Data, type Hasher, natives, type Output } from "./binding.ts";

/** In the order of `with_hash!` in `runtime/crypto`. */
export const HASHES: readonly string[] =
  "md5 sha1 sha224 sha256 sha384 sha512 sha512-224 sha512-256 sha3-224 sha3-256 sha3-384 sha3-512 ripemd160".split(" ");

/** The index of a hash by any of OpenSSL's names for it, such as `SHA-256` or `RSA-SHA256`, or -1. */
export function findHash(name: string): number {
  const index = HASHES.indexOf(name);
  if (index >= 0) return index;
  let plain = name.toLowerCase().replace("withrsaencryption", "").replace("/", "-");
  for (const prefix of ["rsa-", "ssl3-"]) if (plain.startsWith(prefix)) plain = plain.slice(prefix.length);
  if (plain === "ripemd" || plain === "rmd160") plain = "ripemd160";
  return HASHES.indexOf(plain.replace("sha2-", "sha").replace("sha-", "sha").replace("ripemd-", "ripemd"));
}

export function digestOf(hasher: Hasher, data: Data): Output;
export function digestOf(hasher: Hasher, data: Data, encoding: string): string;
export function digestOf(hasher: Hasher, data: Data, encoding?: string): string | Output {
  natives.updateHash(hasher, data);
  return natives.digestHash(hasher, encoding);
}

/** RFC 5869. It gives nothing if the hash cannot make a key so long. */
export function expandKey(hash: number, key: Data, salt: Data, info: Data, length: number): Output | undefined {
  const extracted = digestOf(natives.openHmac(hash, salt), key);
  if (length > 255 * extracted.length) return undefined;
  const output = new Uint8Array(length);
  let block = new Uint8Array(0);
  for (let offset = 0, count = 1; offset < length; offset += block.length, count++) {
    const hmac = natives.openHmac(hash, extracted);
    natives.updateHash(hmac, block);
    natives.updateHash(hmac, info);
    block = digestOf(hmac, Uint8Array.of(count));
    output.set(block.subarray(0, length - offset), offset);
  }
  return output;
}
