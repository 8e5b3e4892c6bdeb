// https://fetch.spec.whatwg.org/#body-mixin

import { URLSearchParams } from "../../url/search-params.ts";
import { type Blob, blobBytes, blobOf, streamOf } from "../blob.ts";
import { type Bytes, decodeUtf8, encodeUtf8, joinBytes, viewOf, withoutBom } from "../bytes.ts";
import { entriesOf, FormData } from "../form-data.ts";
import { isObject } from "../idl.ts";
import { newByteSource, readableAround, readableCoreOf, type ReadableStream } from "../streams/readable.ts";
import { ReadableCore, ReaderCore, ValueSource } from "../streams/readable-core.ts";
import { tee } from "../streams/tee.ts";
import type { HeaderList } from "./headers.ts";
import { encodeMultipart, parseMultipart } from "./multipart.ts";
import { mediaTypeText, parseMediaType } from "./syntax.ts";

/** Bytes here are never changed, and never given to the program. */
type Content = string | Bytes;

/** Content that is known in full gets a stream only if the program asks for one. */
export class Body {
  readonly content: Content | undefined;
  #stream: ReadableCore | undefined;
  #isTaken = false;

  constructor(content: Content | undefined, stream?: ReadableCore) {
    this.content = content;
    this.#stream = stream;
  }

  get stream(): ReadableCore {
    if (this.#stream) return this.#stream;
    this.#stream = streamOf(bytesOf(this.content!), Infinity);
    if (this.#isTaken) void new ReaderCore(this.#stream).stream!.cancel(undefined);
    return this.#stream;
  }

  get isUsed(): boolean {
    return this.#stream ? this.#stream.isDisturbed : this.#isTaken;
  }

  get isUnusable(): boolean {
    return this.isUsed || this.#stream?.reader !== undefined;
  }

  clone(): Body {
    if (this.content !== undefined) return new Body(this.content);
    const [own, other] = tee(this.#stream!);
    this.#stream = own;
    return new Body(undefined, other);
  }

  /** Uses this body up, and gives one with what it held. */
  transfer(): Body {
    if (this.content !== undefined) return new Body(this.#take());
    const reader = new ReaderCore(this.#stream!);
    this.#stream!.isDisturbed = true;
    const pull = async (): Promise<void> => {
      const { done, value } = await reader.next();
      if (done) source.close();
      else source.enqueue(value);
    };
    const source: ValueSource = new ValueSource(new ReadableCore(), 0, pull, (reason) => reader.stream!.cancel(reason));
    return new Body(undefined, source.start().stream);
  }

  /** `isOwn` says that nothing else refers to the bytes. */
  async read<T>(convert: (content: Content, isOwn: boolean) => T): Promise<T> {
    if (this.isUnusable) throw new TypeError("Body is unusable: Body has already been read");
    if (this.content !== undefined) return convert(this.#take(), false);
    const reader = new ReaderCore(this.#stream!);
    const chunks: Uint8Array[] = [];
    for (let result = await reader.next(); !result.done; result = await reader.next()) {
      chunks.push(requireChunk(result.value));
    }
    return convert(joinBytes(chunks), true);
  }

  #take(): Content {
    this.#isTaken = true;
    if (this.#stream) void new ReaderCore(this.#stream).stream!.cancel(undefined);
    return this.content!;
  }
}

export function requireChunk(chunk: unknown): Uint8Array {
  if (!(chunk instanceof Uint8Array)) throw new TypeError("Received non-Uint8Array chunk");
  return chunk;
}

export function bytesOf(content: Content): Bytes {
  return typeof content === "string" ? encodeUtf8(content) : content;
}

function streamFromIterable(iterable: AsyncIterable<unknown>): ReadableCore {
  let iterator: AsyncIterator<unknown> | undefined;
  const pull = async (): Promise<void> => {
    for (iterator ??= iterable[Symbol.asyncIterator](); source.isOpen;) {
      const { done, value } = await iterator.next();
      if (done) return source.end();
      const bytes =
        typeof value === "string" ? encodeUtf8(value) : new Uint8Array(viewOf(value) ?? requireChunk(value));
      if (bytes.length > 0) return source.adopt(bytes);
    }
  };
  const source = newByteSource(pull, async () => (iterator ?? iterable[Symbol.asyncIterator]()).return?.());
  return source.stream;
}

/** It also gives the headers a `content-type`, where they have none and the value implies one. */
export function extractBody(value: unknown, headers: HeaderList): Body {
  if (isObject(value)) {
    const view = viewOf(value);
    if (view) return new Body(view.slice());
    const stream = readableCoreOf(value);
    if (stream) {
      if (stream.isDisturbed || stream.reader)
        throw new TypeError("Response body object should not be disturbed or locked");
      return new Body(undefined, stream);
    }
    const bytes = blobBytes(value);
    if (bytes) {
      if (value.type) headers.setDefault("content-type", value.type);
      return new Body(bytes);
    }
    const entries = entriesOf(value);
    if (entries) {
      const encoded = encodeMultipart(entries);
      headers.setDefault("content-type", encoded.type);
      return new Body(encoded.bytes);
    }
    if (value instanceof URLSearchParams) {
      headers.setDefault("content-type", "application/x-www-form-urlencoded;charset=UTF-8");
    } else if (typeof value[Symbol.asyncIterator] === "function") {
      return new Body(undefined, streamFromIterable(value as AsyncIterable<unknown>));
    }
  }
  headers.setDefault("content-type", "text/plain;charset=UTF-8");
  return new Body(`${value}`);
}

/** What a request and a response have in common. */
export interface Message {
  headers: HeaderList;
  body: Body | null;
}

export function streamOfBody({ body }: Message): ReadableStream | null {
  return body && readableAround(body.stream);
}

function read<T>({ body }: Message, convert: (content: Content, isOwn: boolean) => T): Promise<T> {
  return (body ?? new Body("")).read(convert);
}

function toText(content: Content): string {
  return withoutBom(typeof content === "string" ? content.toWellFormed() : decodeUtf8(content));
}

function toOwnBytes(content: Content, isOwn: boolean): Bytes {
  return isOwn || typeof content === "string" ? bytesOf(content) : content.slice();
}

export function readText(message: Message): Promise<string> {
  return read(message, toText);
}

export function readJson(message: Message): Promise<unknown> {
  return read(message, (content) => JSON.parse(toText(content)));
}

export function readBytes(message: Message): Promise<Bytes> {
  return read(message, toOwnBytes);
}

export function readArrayBuffer(message: Message): Promise<ArrayBuffer> {
  return read(message, (content, isOwn) => toOwnBytes(content, isOwn).buffer);
}

export function readBlob(message: Message): Promise<Blob> {
  return read(message, (content) => {
    const type = parseMediaType(message.headers.get("content-type"));
    return blobOf(bytesOf(content), type && mediaTypeText(type));
  });
}

export function readFormData(message: Message): Promise<FormData> {
  return read(message, (content) => {
    const type = parseMediaType(message.headers.get("content-type"));
    const form = new FormData();
    const entries = entriesOf(form)!;
    if (type?.essence === "multipart/form-data") {
      for (const entry of parseMultipart(bytesOf(content), type.parameters.get("boundary"))) entries.push(entry);
    } else if (type?.essence === "application/x-www-form-urlencoded") {
      for (const [name, value] of new URLSearchParams(toText(content))) entries.push([name, value]);
    } else {
      throw new TypeError('Content-Type was not one of "multipart/form-data" or "application/x-www-form-urlencoded".');
    }
    return form;
  });
}
