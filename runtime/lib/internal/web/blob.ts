// https://w3c.github.io/FileAPI/

import { host, withCode } from "../arguments.ts";
import { type Bytes, decodeUtf8, encodeUtf8, joinBytes, viewOf, withoutBom } from "./bytes.ts";
import { CLONE, defineInterface, describe, INSPECT, isObject, refuseMissing, toWellFormed } from "./idl.ts";
import type { Inspect, InspectOptions } from "./idl.ts";
import { blobs } from "./object-urls.ts";
import { dictionary } from "./streams/common.ts";
import { newByteSource, readableAround, type ReadableStream } from "./streams/readable.ts";
import type { ReadableCore } from "./streams/readable-core.ts";

interface BlobOptions {
  type?: unknown;
  endings?: unknown;
  lastModified?: unknown;
}

const CHUNK_SIZE = 65536;

/** A blob's own bytes, which must not be changed. `undefined` for what is no blob. */
export let blobBytes: (value: unknown) => Bytes | undefined;
/** A blob that shares the bytes. */
export let blobOf: (bytes: Bytes, type: unknown) => Blob;

function normalType(type: unknown = ""): string {
  const text = `${type}`;
  for (const character of text) if (character < " " || character > "~") return "";
  return text.toLowerCase();
}

/** A byte stream of copies. */
export function streamOf(bytes: Bytes, chunkSize: number): ReadableCore {
  let offset = 0;
  const source = newByteSource(async () => {
    if (offset < bytes.length) source.adopt(bytes.slice(offset, (offset += chunkSize)));
    if (offset >= bytes.length) source.end();
  });
  return source.stream;
}

export class Blob {
  #bytes: Bytes;
  readonly #type: string;

  static {
    blobBytes = (value) => (isObject(value) && #bytes in value ? value.#bytes : undefined);
    blobs.isBlob = (value) => blobBytes(value) !== undefined;
    blobOf = (bytes, type) => {
      const blob = new Blob([], { type });
      blob.#bytes = bytes;
      return blob;
    };
  }

  constructor(parts: Iterable<unknown> = [], options: BlobOptions = {}) {
    if (!isObject(parts) || typeof parts[Symbol.iterator] !== "function") {
      throw withCode("ERR_INVALID_ARG_TYPE", new TypeError("Value cannot be converted to sequence."));
    }
    const { endings = "transparent", type } = dictionary(options, "options");
    if (endings !== "transparent" && endings !== "native") host.refuseValue("options.endings", "is invalid", endings);
    const encode = (text: string): Bytes => encodeUtf8(endings === "native" ? withLineEnds(text, "\n") : text);
    const list = [...parts];
    const sole = list.length === 1 ? blobBytes(list[0]) : undefined;
    this.#bytes = sole ?? joinBytes(list.map((part) => blobBytes(part) ?? viewOf(part) ?? encode(`${part}`)));
    this.#type = normalType(type);
  }

  get size(): number {
    return this.#bytes.length;
  }

  get type(): string {
    return this.#type;
  }

  slice(start: number = 0, end: number = this.#bytes.length, type: unknown = ""): Blob {
    return blobOf(this.#bytes.subarray(start, end), type);
  }

  async arrayBuffer(): Promise<ArrayBuffer> {
    return this.#bytes.slice().buffer;
  }

  async text(): Promise<string> {
    return withoutBom(decodeUtf8(this.#bytes));
  }

  async bytes(): Promise<Bytes> {
    return this.#bytes.slice();
  }

  stream(): ReadableStream {
    return readableAround(streamOf(this.#bytes, CHUNK_SIZE));
  }

  [CLONE](): Blob {
    return blobOf(this.#bytes, this.#type);
  }

  [INSPECT](depth: number, options: InspectOptions, inspect: Inspect): string {
    return describe("Blob", { size: this.size, type: this.type }, depth, options, inspect);
  }
}

export function withLineEnds(text: string, lineEnd: string): string {
  return text.replaceAll("\r\n", "\n").replaceAll("\r", "\n").replaceAll("\n", lineEnd);
}

export class File extends Blob {
  readonly #name: string;
  readonly #lastModified: number;

  constructor(parts: Iterable<unknown>, name: string, options: BlobOptions = {}) {
    if (arguments.length < 2) refuseMissing("fileBits", "fileName");
    super(parts, options);
    this.#name = toWellFormed(name);
    this.#lastModified = options?.lastModified === undefined ? Date.now() : Number(options.lastModified) || 0;
  }

  get name(): string {
    return this.#name;
  }

  get lastModified(): number {
    return this.#lastModified;
  }

  [CLONE](): File {
    return new File([this], this.#name, { type: this.type, lastModified: this.#lastModified });
  }

  [INSPECT](depth: number, options: InspectOptions, inspect: Inspect): string {
    const { size, type, name, lastModified } = this;
    return describe("File", { size, type, name, lastModified }, depth, options, inspect);
  }
}

defineInterface(Blob);
defineInterface(File);
