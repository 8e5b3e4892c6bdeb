// ChadScript's members of the global `crypto`, whose type is Node's or, if the project asks for that, the DOM's.

type Data = string | Uint8Array;

/** Every result is lower-case hex. */
interface Members {
  sha256(data: Data): string;
  sha512(data: Data): string;
  md5(data: Data): string;
  hmacSha256(key: Data, data: Data): string;
  /** `length` bytes of PBKDF2 with HMAC-SHA-1. */
  pbkdf2(password: Data, salt: Data, rounds: number, length: number): string;
  /** So many random bytes, as a string twice as long. */
  randomBytes(count: number): string;
}

declare module "crypto" {
  namespace webcrypto {
    interface Crypto extends Members {}
  }
}

declare global {
  interface Crypto extends Members {}
}

export {};
