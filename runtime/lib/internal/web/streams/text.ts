// https://encoding.spec.whatwg.org/#interface-textencoderstream and its decoder.

import { defineInterface, describe, INSPECT, type Inspect, type InspectOptions } from "../idl.ts";
import type { ReadableStream } from "./readable.ts";
import { TransformStream, type TransformStreamDefaultController as Controller } from "./transform.ts";
import type { WritableStream } from "./writable.ts";

export class TextEncoderStream {
  readonly #transform: TransformStream;

  constructor() {
    const encoder = new TextEncoder();
    // A chunk may end between the two halves of a character.
    let half = "";
    const emit = (text: string, controller: Controller): void => {
      if (text !== "") controller.enqueue(encoder.encode(text));
    };
    this.#transform = new TransformStream({
      transform(chunk: unknown, controller: Controller): void {
        const text = `${half}${chunk}`;
        half = (text.charCodeAt(text.length - 1) & 0xfc00) === 0xd800 ? text.slice(-1) : "";
        emit(text.slice(0, text.length - half.length), controller);
      },
      flush: (controller: Controller) => emit(half, controller),
    });
  }

  get encoding(): string {
    return "utf-8";
  }

  get readable(): ReadableStream {
    return this.#transform.readable;
  }

  get writable(): WritableStream {
    return this.#transform.writable;
  }

  [INSPECT](depth: number, options: InspectOptions, inspect: Inspect): string {
    const { encoding, readable, writable } = this;
    return describe("TextEncoderStream", { encoding, readable, writable }, depth, options, inspect);
  }
}

export class TextDecoderStream {
  readonly #decoder: InstanceType<typeof TextDecoder>;
  readonly #transform: TransformStream;

  constructor(encoding = "utf-8", options: { fatal?: boolean; ignoreBOM?: boolean } = {}) {
    const decoder = (this.#decoder = new TextDecoder(encoding, options));
    const emit = (text: string, controller: Controller): void => {
      if (text !== "") controller.enqueue(text);
    };
    this.#transform = new TransformStream({
      transform: (chunk: Uint8Array, controller: Controller) =>
        emit(decoder.decode(chunk ?? (null as never), { stream: true }), controller),
      flush: (controller: Controller) => emit(decoder.decode(), controller),
    });
  }

  get encoding(): string {
    return this.#decoder.encoding;
  }

  get fatal(): boolean {
    return this.#decoder.fatal;
  }

  get ignoreBOM(): boolean {
    return this.#decoder.ignoreBOM;
  }

  get readable(): ReadableStream {
    return this.#transform.readable;
  }

  get writable(): WritableStream {
    return this.#transform.writable;
  }

  [INSPECT](depth: number, options: InspectOptions, inspect: Inspect): string {
    const { encoding, fatal, ignoreBOM, readable, writable } = this;
    return describe("TextDecoderStream", { encoding, fatal, ignoreBOM, readable, writable }, depth, options, inspect);
  }
}

defineInterface(TextEncoderStream);
defineInterface(TextDecoderStream);
