import { host, requireString } from "../arguments.ts";
import { coded } from "../errors.ts";
import { type Hasher, natives, type Output } from "./binding.ts";
import { findHash } from "./hashes.ts";
import { asBuffer, chunkOf, failure } from "./inputs.ts";
import { secretOf } from "./keys.ts";
import { LazyTransform } from "./lazy-transform.ts";

type Done = (error?: Error) => void;

function resultOf(digest: string | Output): string | Buffer {
  return typeof digest === "string" ? digest : asBuffer(digest);
}

export function requireHash(name: string): number {
  const index = findHash(name);
  if (index < 0) throw failure(TypeError, "ERR_CRYPTO_INVALID_DIGEST", `Invalid digest: ${name}`);
  return index;
}

let openHasher: (digester: Digester) => Hasher;

class Digester extends LazyTransform {
  readonly #hasher: Hasher;
  #isFinished = false;

  static {
    openHasher = (digester) => {
      if (digester.#isFinished) throw coded(Error, "ERR_CRYPTO_HASH_FINALIZED", "Digest already called");
      return digester.#hasher;
    };
  }

  constructor(hasher: Hasher, options: object | undefined) {
    super(options);
    this.#hasher = hasher;
  }

  update(data: unknown, encoding?: string): this {
    natives.updateHash(openHasher(this), chunkOf(data, encoding));
    return this;
  }

  digest(encoding?: string): string | Buffer {
    if (this.#isFinished && this instanceof Hmac) return encoding && encoding !== "buffer" ? "" : Buffer.alloc(0);
    const hasher = openHasher(this);
    this.#isFinished = true;
    return resultOf(natives.digestHash(hasher, encoding));
  }

  _transform(chunk: unknown, encoding: string, done: Done): void {
    natives.updateHash(this.#hasher, chunkOf(chunk, encoding));
    done();
  }

  _flush(done: Done): void {
    this.push(resultOf(natives.digestHash(this.#hasher)));
    done();
  }
}

function openNamed(algorithm: string): Hasher {
  const index = findHash(requireString(algorithm, "algorithm"));
  if (index < 0) throw new Error("Digest method not supported");
  return natives.openHash(index);
}

export class Hash extends Digester {
  constructor(algorithm: string | Hash, options?: object) {
    super(algorithm instanceof Hash ? natives.copyHash(openHasher(algorithm)) : openNamed(algorithm), options);
  }

  copy(options?: object): Hash {
    return new Hash(this, options);
  }
}

export class Hmac extends Digester {
  constructor(hmac: string, key: unknown, options?: { encoding?: string }) {
    const secret = secretOf(key, options?.encoding);
    super(natives.openHmac(requireHash(requireString(hmac, "hmac")), secret), options);
  }
}

export function hash(
  algorithm: string,
  data: unknown,
  options?: string | { outputEncoding?: string },
): string | Buffer {
  const index = findHash(requireString(algorithm, "algorithm"));
  const chunk = chunkOf(data, undefined, "input");
  const encoding = (typeof options === "object" ? options?.outputEncoding : options) ?? "hex";
  if (encoding !== "buffer" && !host.isEncoding(encoding)) host.refuseValue("outputEncoding", "is invalid", encoding);
  if (index < 0) throw failure(Error, "ERR_OSSL_EVP_UNSUPPORTED", `Digest method ${algorithm} is not supported`);
  const hasher = natives.openHash(index);
  natives.updateHash(hasher, chunk);
  return resultOf(natives.digestHash(hasher, encoding));
}
