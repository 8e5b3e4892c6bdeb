// Node's global `crypto`, with ChadScript's members. They give lower-case hex.

import { host, requireInteger } from "../internal/arguments.ts";
import { type Data, natives } from "../internal/crypto/binding.ts";
import { digestOf, HASHES } from "../internal/crypto/hashes.ts";
import { webcrypto } from "../internal/crypto/web.ts";

const MAX_COUNT = 2 ** 31 - 1;

function hex(bytes: Uint8Array): string {
  return host.decodeText(bytes, "hex", 0, bytes.length);
}

function hash(name: string, data: Data): string {
  return digestOf(natives.openHash(HASHES.indexOf(name)), data, "hex");
}

const members = {
  sha256: (data: Data): string => hash("sha256", data),
  sha512: (data: Data): string => hash("sha512", data),
  md5: (data: Data): string => hash("md5", data),
  hmacSha256: (key: Data, data: Data): string => digestOf(natives.openHmac(HASHES.indexOf("sha256"), key), data, "hex"),
  pbkdf2(password: Data, salt: Data, rounds: number, length: number): string {
    requireInteger(rounds, "rounds", 1, MAX_COUNT);
    requireInteger(length, "length", 0, MAX_COUNT);
    return hex(natives.derivePbkdf2(password, salt, length, rounds, HASHES.indexOf("sha1")));
  },
  randomBytes: (size: number): string =>
    hex(natives.fillWithRandom(new Uint8Array(requireInteger(size, "size", 0, MAX_COUNT)))),
};
for (const [name, value] of Object.entries(members)) {
  Object.defineProperty(webcrypto, name, { value, writable: true, configurable: true });
}

export default webcrypto;
