import { Cipheriv, Decipheriv, getCipherInfo, getCiphers } from "../internal/crypto/cipher.ts";
import { hkdf, hkdfSync, pbkdf2, pbkdf2Sync, scrypt, scryptSync } from "../internal/crypto/derive.ts";
import { Hash, hash, Hmac } from "../internal/crypto/hash.ts";
import { HASHES } from "../internal/crypto/hashes.ts";
import { requireCallback } from "../internal/crypto/inputs.ts";
import {
  createPrivateKey,
  createPublicKey,
  createSecretKey,
  generateKeySync,
  KeyObject,
} from "../internal/crypto/keys.ts";
import { randomBytes, randomFill, randomFillSync, randomInt, timingSafeEqual } from "../internal/crypto/random.ts";
import { subtle } from "../internal/crypto/subtle.ts";
import { getRandomValues, randomUUID, webcrypto } from "../internal/crypto/web.ts";

export function createHash(algorithm: string, options?: object): Hash {
  return new Hash(algorithm, options);
}

export function createHmac(hmac: string, key: unknown, options?: object): Hmac {
  return new Hmac(hmac, key, options);
}

export function createCipheriv(cipher: string, key: unknown, iv: unknown, options?: object): Cipheriv {
  return new Cipheriv(cipher, key, iv, options);
}

export function createDecipheriv(cipher: string, key: unknown, iv: unknown, options?: object): Decipheriv {
  return new Decipheriv(cipher, key, iv, options);
}

export function generateKey(type: string, options: { length: number }, callback: (...result: unknown[]) => void): void {
  setImmediate(requireCallback(callback), null, generateKeySync(type, options));
}

export function getHashes(): string[] {
  return HASHES.toSorted();
}

export function getFips(): number {
  return 0;
}

/** Packages read these as they load, to name the kinds of signature that they may be asked for. */
export const constants = {
  RSA_PKCS1_PADDING: 1,
  RSA_NO_PADDING: 3,
  RSA_PKCS1_OAEP_PADDING: 4,
  RSA_X931_PADDING: 5,
  RSA_PKCS1_PSS_PADDING: 6,
  RSA_PSS_SALTLEN_DIGEST: -1,
  RSA_PSS_SALTLEN_MAX_SIGN: -2,
  RSA_PSS_SALTLEN_AUTO: -2,
};

export { Cipheriv, Decipheriv, getCipherInfo, getCiphers };
export { hkdf, hkdfSync, pbkdf2, pbkdf2Sync, scrypt, scryptSync };
export { Hash, hash, Hmac };
export { createPrivateKey, createPublicKey, createSecretKey, generateKeySync, KeyObject };
export { randomBytes, randomFill, randomFillSync, randomInt, timingSafeEqual };
export { subtle };
export { getRandomValues, randomUUID, webcrypto };

export default {
  Cipheriv,
  constants,
  createCipheriv,
  createDecipheriv,
  createHash,
  createHmac,
  createPrivateKey,
  createPublicKey,
  createSecretKey,
  Decipheriv,
  generateKey,
  generateKeySync,
  getCipherInfo,
  getCiphers,
  getFips,
  getHashes,
  getRandomValues,
  Hash,
  hash,
  hkdf,
  hkdfSync,
  Hmac,
  KeyObject,
  pbkdf2,
  pbkdf2Sync,
  randomBytes,
  randomFill,
  randomFillSync,
  randomInt,
  randomUUID,
  scrypt,
  scryptSync,
  subtle,
  timingSafeEqual,
  webcrypto,
  pseudoRandomBytes: randomBytes,
};
