// The interfaces through which an underlying source feeds a readable stream.

import { host } from "../../arguments.ts";
import { defineInterface, INSPECT, INTERNAL, invalidState, requireInternal } from "../idl.ts";
import type { ByteSource, Offer, View } from "./byte-source.ts";
import type { ValueSource } from "./readable-core.ts";

export function requireView(view: unknown, name: string): View {
  const expected = "an instance of Buffer, TypedArray, or DataView";
  return ArrayBuffer.isView(view) ? (view as View) : host.refuseType(name, expected, view);
}

export class ReadableStreamDefaultController {
  readonly #source: ValueSource;

  constructor(token: unknown = undefined, source?: ValueSource) {
    requireInternal(token);
    this.#source = source!;
  }

  get desiredSize(): number | null {
    return this.#source.desiredSize;
  }

  close(): void {
    this.#open().close();
  }

  enqueue(chunk: unknown = undefined): void {
    this.#open().enqueue(chunk);
  }

  error(reason: unknown = undefined): void {
    this.#source.error(reason);
  }

  [INSPECT](): string {
    return "ReadableStreamDefaultController {}";
  }

  #open(): ValueSource {
    if (!this.#source.isOpen) throw invalidState("Controller is already closed");
    return this.#source;
  }
}

export class ReadableByteStreamController {
  readonly #source: ByteSource;

  constructor(token: unknown = undefined, source?: ByteSource) {
    requireInternal(token);
    this.#source = source!;
  }

  get byobRequest(): object | null {
    const { offer } = this.#source;
    return offer && (offer.outer ??= new ReadableStreamBYOBRequest(INTERNAL, this.#source, offer));
  }

  get desiredSize(): number | null {
    return this.#source.desiredSize;
  }

  close(): void {
    this.#open().close();
  }

  enqueue(chunk: View): void {
    if (requireView(chunk, "buffer").byteLength === 0) {
      throw invalidState("chunk ArrayBuffer is zero-length or detached");
    }
    this.#open().enqueue(chunk);
  }

  error(reason: unknown = undefined): void {
    this.#source.error(reason);
  }

  [INSPECT](): string {
    return "ReadableByteStreamController {}";
  }

  #open(): ByteSource {
    if (this.#source.isCloseRequested) throw invalidState("Controller is already closed");
    if (!this.#source.isOpen) throw invalidState("ReadableStream is already closed");
    return this.#source;
  }
}

export class ReadableStreamBYOBRequest {
  readonly #source: ByteSource;
  readonly #offer: Offer;

  constructor(token: unknown = undefined, source?: ByteSource, offer?: Offer) {
    requireInternal(token);
    this.#source = source!;
    this.#offer = offer!;
  }

  get view(): Uint8Array | null {
    return this.#offer.view;
  }

  respond(bytesWritten: number): void {
    if (this.#current().buffer.detached) throw invalidState("Viewed ArrayBuffer is detached");
    const count = Math.trunc(bytesWritten);
    this.#source.respond(count >= 0 ? count : host.refuseValue("bytesWritten", "is invalid", bytesWritten));
  }

  respondWithNewView(view: View): void {
    this.#current();
    if (requireView(view, "view").buffer.detached) throw invalidState("Viewed ArrayBuffer is detached");
    this.#source.respondWith(view);
  }

  #current(): View {
    if (this.#offer.view === null) throw invalidState("This BYOB request has been invalidated");
    return this.#offer.view;
  }
}

defineInterface(ReadableStreamDefaultController);
defineInterface(ReadableByteStreamController);
defineInterface(ReadableStreamBYOBRequest);
