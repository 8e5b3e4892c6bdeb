// Keys from passwords and from other keys.

import { host, requireInteger, requireString } from "../arguments.ts";
import { carryContext } from "../async/context.ts";
import { coded } from "../errors.ts";
import { natives, type Output } from "./binding.ts";
import { requireHash } from "./hash.ts";
import { expandKey } from "./hashes.ts";
import { asBuffer, bytesOf, failure, MAX_SIZE, requireCallback } from "./inputs.ts";
import { secretOf } from "./keys.ts";

type Callback<Key> = (error: null, key: Key) => void;
type ScryptOptions = Record<string, number | undefined>;
type Inputs = [password: Uint8Array, salt: Uint8Array, length: number];

function inputsOf(password: unknown, salt: unknown, keylen: unknown): Inputs {
  return [bytesOf(password, "password"), bytesOf(salt, "salt"), requireInteger(keylen, "keylen", 0, MAX_SIZE)];
}

function delivering(callback: Callback<Buffer> | undefined): (key: Output) => void {
  const deliver = requireCallback(callback);
  return carryContext((key: Output) => deliver(null, asBuffer(key)));
}

function pbkdf2Costs(iterations: unknown, digest: unknown): [rounds: number, hash: number] {
  const name = requireString(typeof digest === "function" ? undefined : digest, "digest");
  return [requireInteger(iterations, "iterations", 1, MAX_SIZE), requireHash(name)];
}

export function pbkdf2Sync(
  password: unknown,
  salt: unknown,
  iterations: number,
  keylen: number,
  digest: string,
): Buffer {
  return asBuffer(natives.derivePbkdf2(...inputsOf(password, salt, keylen), ...pbkdf2Costs(iterations, digest)));
}

export function pbkdf2(
  password: unknown,
  salt: unknown,
  iterations: number,
  keylen: number,
  digest: string,
  callback: Callback<Buffer>,
): void {
  natives.derivePbkdf2Later(
    ...inputsOf(password, salt, keylen),
    ...pbkdf2Costs(iterations, digest),
    delivering(callback),
  );
}

function scryptCosts(options: ScryptOptions = {}): [logN: number, r: number, p: number] {
  const cost = (short: string, long: string, fallback: number): number => {
    if (options?.[short] !== undefined && options[long] !== undefined) {
      const message = `Option "${short}" cannot be used in combination with option "${long}"`;
      throw coded(TypeError, "ERR_INCOMPATIBLE_OPTION_PAIR", message);
    }
    const name = options?.[long] === undefined ? short : long;
    return requireInteger(options?.[name] ?? 0, name, 0, 2 ** 32 - 1) || fallback;
  };
  const [N, r, p] = [cost("N", "cost", 16384), cost("r", "blockSize", 8), cost("p", "parallelization", 1)];
  const most = requireInteger(options?.maxmem ?? 0, "maxmem", 0, Number.MAX_SAFE_INTEGER) || 32 << 20;
  const refuse = (detail: string): never => {
    throw failure(RangeError, "ERR_CRYPTO_INVALID_SCRYPT_PARAMS", `Invalid scrypt params${detail}`);
  };
  const logN = 31 - Math.clz32(N);
  if (N < 2 || N !== 2 ** logN) refuse("");
  if (r * p >= 2 ** 30 || logN >= 16 * r || 128 * r * (N + 2 + p) > most) {
    refuse(": error:030000AC:digital envelope routines::memory limit exceeded");
  }
  return [logN, r, p];
}

export function scryptSync(password: unknown, salt: unknown, keylen: number, options?: ScryptOptions): Buffer {
  return asBuffer(natives.deriveScrypt(...inputsOf(password, salt, keylen), ...scryptCosts(options)));
}

export function scrypt(
  password: unknown,
  salt: unknown,
  keylen: number,
  options: any,
  callback?: Callback<Buffer>,
): void {
  const costs = scryptCosts(callback === undefined ? undefined : options);
  natives.deriveScryptLater(...inputsOf(password, salt, keylen), ...costs, delivering(callback ?? options));
}

export function hkdfSync(digest: string, ikm: unknown, salt: unknown, info: unknown, length: number): ArrayBuffer {
  const hash = requireHash(requireString(digest, "digest"));
  const inputs = [secretOf(ikm, undefined, "ikm"), bytesOf(salt, "salt"), bytesOf(info, "info")] as const;
  if (inputs[2].length > 1024) host.refuseRange("info", "must not contain more than 1024 bytes", inputs[2].length);
  const key = expandKey(hash, ...inputs, requireInteger(length, "length", 0, Number.MAX_SAFE_INTEGER));
  if (!key) throw failure(RangeError, "ERR_CRYPTO_INVALID_KEYLEN", "Invalid key length");
  return key.buffer;
}

export function hkdf(
  digest: string,
  ikm: unknown,
  salt: unknown,
  info: unknown,
  length: number,
  callback: Callback<ArrayBuffer>,
): void {
  const key = hkdfSync(digest, ikm, salt, info, length);
  setImmediate(requireCallback(callback), null, key);
}
