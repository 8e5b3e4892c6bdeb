import { StringDecoder } from "../../node/string_decoder.ts";
import { host, requireString } from "../arguments.ts";
import { coded } from "../errors.ts";
import { Aes } from "./aes.ts";
import { type Mode, natives, type Output, viewOf } from "./binding.ts";
import { asBuffer, bytesOf, chunkOf, failure } from "./inputs.ts";
import { secretOf } from "./keys.ts";
import { LazyTransform } from "./lazy-transform.ts";

type Done = (error?: Error) => void;
type Options = { authTagLength?: number; encoding?: string };

export interface CipherInfo {
  mode: Mode;
  name: string;
  blockSize: number;
  ivLength?: number;
  keyLength: number;
}

const TAG_LENGTHS = [4, 8, 12, 13, 14, 15, 16];

export function getCiphers(): string[] {
  const ofSize = (bits: number): string[] => ["cbc", "ctr", "ecb", "gcm"].map((mode) => `aes-${bits}-${mode}`);
  return [...[128, 192, 256].flatMap(ofSize), "aes128", "aes192", "aes256"];
}

export function getCipherInfo(given: string): CipherInfo | undefined {
  const lower = String(given).toLowerCase();
  if (!getCiphers().includes(lower)) return undefined;
  const name = lower.includes("-") ? lower : `aes-${lower.slice(3)}-cbc`;
  const [, bits, mode] = name.split("-") as [string, string, Mode];
  const iv = mode === "ecb" ? {} : { ivLength: mode === "gcm" ? 12 : 16 };
  return { mode, name, blockSize: mode === "ecb" || mode === "cbc" ? 16 : 1, ...iv, keyLength: Number(bits) / 8 };
}

function invalidState(operation: string): never {
  throw coded(Error, "ERR_CRYPTO_INVALID_STATE", `Invalid state for operation ${operation}`);
}

function invalidTagLength(length: number): never {
  throw failure(TypeError, "ERR_CRYPTO_INVALID_AUTH_TAG", `Invalid authentication tag length: ${length}`);
}

function providerError(number: string, reason: string): Error {
  const code = `ERR_OSSL_${reason.toUpperCase().replaceAll(" ", "_")}`;
  const error = new Error(`error:${number}:Provider routines::${reason}`);
  return Object.assign(error, { library: "Provider routines", reason, code });
}

class CipherBase extends LazyTransform {
  readonly #aes: Aes;
  readonly #encrypts: boolean;
  readonly #authenticates: boolean;
  readonly #tagLength: number | undefined;
  #tag: Uint8Array | undefined;
  #stage: "fresh" | "begun" | "finished" = "fresh";
  #decoder: InstanceType<typeof StringDecoder> | undefined;

  constructor(cipher: string, key: unknown, iv: unknown, options: Options | undefined, encrypts: boolean) {
    super(options);
    const info = getCipherInfo(requireString(cipher, "cipher"));
    const secret = secretOf(key, options?.encoding);
    const vector = iv === null ? new Uint8Array(0) : bytesOf(iv, "iv");
    if (!info) throw failure(Error, "ERR_CRYPTO_UNKNOWN_CIPHER", "Unknown cipher");
    this.#authenticates = info.mode === "gcm";
    if (this.#authenticates ? vector.length === 0 : vector.length !== (info.ivLength ?? 0)) {
      throw failure(TypeError, "ERR_CRYPTO_INVALID_IV", "Invalid initialization vector");
    }
    if (secret.length !== info.keyLength) throw failure(RangeError, "ERR_CRYPTO_INVALID_KEYLEN", "Invalid key length");
    this.#tagLength = options?.authTagLength ?? undefined;
    if (this.#authenticates && !TAG_LENGTHS.includes(this.#tagLength ?? 16)) invalidTagLength(this.#tagLength!);
    this.#aes = new Aes(info.mode, secret, vector, encrypts);
    this.#encrypts = encrypts;
  }

  /** Text goes through one decoder, since a character or a group of base64 may span two outputs. */
  #result(output: Output, encoding: string | undefined, isLast: boolean): string | Buffer {
    if (!encoding || encoding === "buffer") return asBuffer(output);
    const decoder = new StringDecoder(encoding as BufferEncoding);
    this.#decoder ??= decoder;
    if ((this.#decoder as any).encoding !== (decoder as any).encoding) {
      host.refuseValue("outputEncoding", `cannot be changed from '${(this.#decoder as any).encoding}'`, encoding);
    }
    return isLast ? this.#decoder.end(asBuffer(output)) : this.#decoder.write(asBuffer(output));
  }

  update(data: unknown, inputEncoding?: string, outputEncoding?: string): string | Buffer {
    const chunk = chunkOf(data, inputEncoding);
    if (this.#stage === "finished") throw new Error("Trying to add data in unsupported state");
    this.#stage = "begun";
    const bytes = typeof chunk === "string" ? host.encodeText(chunk, undefined) : viewOf(chunk);
    return this.#result(this.#aes.update(bytes), outputEncoding, false);
  }

  final(outputEncoding?: string): string | Buffer {
    if (this.#stage === "finished") throw failure(Error, "ERR_CRYPTO_INVALID_STATE", "Invalid state");
    this.#stage = "finished";
    const last = this.#aes.finish();
    if (last === "length") throw providerError("1C80006B", "wrong final block length");
    if (last === "padding") throw providerError("1C800064", "bad decrypt");
    if (this.#authenticates && !this.#encrypts && !(this.#tag && this.#aes.verifies(this.#tag))) {
      throw new Error("Unsupported state or unable to authenticate data");
    }
    return this.#result(last, outputEncoding, true);
  }

  setAutoPadding(pads?: boolean): this {
    if (this.#stage === "finished") invalidState("setAutoPadding");
    this.#aes.pads = Boolean(pads);
    return this;
  }

  setAAD(buffer: unknown, options?: Options): this {
    const data = bytesOf(buffer, "aadbuf", options?.encoding);
    if (!this.#authenticates || this.#stage !== "fresh") invalidState("setAAD");
    natives.associateData(this.#aes.handle, data);
    return this;
  }

  getAuthTag(): Buffer {
    if (!this.#authenticates || !this.#encrypts || this.#stage !== "finished") invalidState("getAuthTag");
    return asBuffer(natives.cipherTag(this.#aes.handle).slice(0, this.#tagLength));
  }

  setAuthTag(buffer: unknown, encoding?: string): this {
    const tag = new Uint8Array(bytesOf(buffer, "buffer", encoding));
    if (!this.#authenticates || this.#encrypts || this.#tag || this.#stage === "finished") invalidState("setAuthTag");
    if (!TAG_LENGTHS.includes(tag.length) || tag.length !== (this.#tagLength ?? tag.length))
      invalidTagLength(tag.length);
    this.#tag = tag;
    return this;
  }

  _transform(chunk: unknown, encoding: string, done: Done): void {
    this.push(this.update(chunk, encoding));
    done();
  }

  _flush(done: Done): void {
    try {
      this.push(this.final());
    } catch (error) {
      return done(error as Error);
    }
    done();
  }
}

export class Cipheriv extends CipherBase {
  constructor(cipher: string, key: unknown, iv: unknown, options?: Options) {
    super(cipher, key, iv, options, true);
  }
}

export class Decipheriv extends CipherBase {
  constructor(cipher: string, key: unknown, iv: unknown, options?: Options) {
    super(cipher, key, iv, options, false);
  }
}
