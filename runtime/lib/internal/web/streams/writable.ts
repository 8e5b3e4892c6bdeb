// https://streams.spec.whatwg.org/#ws-class, its writer and its controller.

import { host } from "../../arguments.ts";
import type { AbortSignal } from "../abort.ts";
import {
  defineInterface,
  defineUncloneable,
  describe,
  INSPECT,
  INTERNAL,
  invalidState,
  isObject,
  NEEDS_TRANSFER,
  requireInternal,
} from "../idl.ts";
import type { Inspect, InspectOptions } from "../idl.ts";
import { algorithmOf, dictionary, highWaterMarkOf, optionalFunction, refuseAmount, resolved } from "./common.ts";
import { CLOSED, FAIL, IS_ERRORED, IS_WRITABLE, sizeOf, type Strategy } from "./common.ts";
import { writables } from "./pipe.ts";
import { WritableCore, type WriterCore } from "./writable-core.ts";

export function writableAround(core: WritableCore): WritableStream {
  return (core.outer ?? new WritableStream(INTERNAL, core)) as WritableStream;
}

export class WritableStream {
  readonly #core: WritableCore;

  static {
    writables.coreOf = (value) => (isObject(value) && #core in value ? value.#core : undefined);
  }

  constructor(sink: any = {}, given: any = {}) {
    if (sink === INTERNAL) {
      this.#core = given;
      this.#core.outer = this;
      return;
    }
    if (!isObject(sink)) host.refuseType("sink", "of type object", sink);
    const strategy = dictionary<Strategy>(given, "strategy");
    if (sink.type !== undefined) refuseAmount("argument 'type'", `'${sink.type}'`);
    const start = optionalFunction(sink.start, "sink.start");
    const write = algorithmOf(sink, "sink", "write") ?? resolved;
    const algorithms = {
      write: (chunk: unknown): Promise<unknown> => write(chunk, controller),
      close: algorithmOf(sink, "sink", "close") ?? resolved,
      abort: algorithmOf(sink, "sink", "abort") ?? resolved,
      size: sizeOf(strategy),
    };
    this.#core = new WritableCore(algorithms, highWaterMarkOf(strategy, 1));
    this.#core.outer = this;
    const controller = new WritableStreamDefaultController(INTERNAL, this.#core);
    this.#core.start(start?.call(sink, controller));
  }

  get locked(): boolean {
    return this.#core.writer !== undefined;
  }

  abort(reason: unknown = undefined): Promise<void> {
    return this.#core.writer ? Promise.reject(invalidState("WritableStream is locked")) : this.#core.abort(reason);
  }

  close(): Promise<void> {
    return this.#core.writer ? Promise.reject(invalidState("WritableStream is locked")) : this.#core.close();
  }

  getWriter(): WritableStreamDefaultWriter {
    return new WritableStreamDefaultWriter(this);
  }

  get [IS_ERRORED](): boolean {
    return this.#core.state === "errored";
  }

  get [IS_WRITABLE](): boolean {
    return this.#core.state === "writable";
  }

  get [CLOSED](): { promise: Promise<void> } {
    return this.#core.closed;
  }

  [FAIL](reason: unknown): void {
    this.#core.error(reason);
  }

  [INSPECT](depth: number, options: InspectOptions, inspect: Inspect): string {
    return describe("WritableStream", { locked: this.locked, state: this.#core.state }, depth, options, inspect);
  }
}

function unbound(): TypeError {
  return invalidState("Writer is not bound to a WritableStream");
}

export class WritableStreamDefaultWriter {
  readonly #core: WriterCore;

  constructor(stream: WritableStream) {
    this.#core = (
      writables.coreOf(stream) ?? host.refuseType("stream", "an instance of WritableStream", stream)
    ).lock();
  }

  get closed(): Promise<void> {
    return this.#core.closed.promise;
  }

  get desiredSize(): number | null {
    if (this.#core.stream === undefined) throw unbound();
    return this.#core.stream.desiredSize;
  }

  get ready(): Promise<void> {
    return this.#core.ready.promise;
  }

  abort(reason: unknown = undefined): Promise<void> {
    return this.#core.stream?.abort(reason) ?? Promise.reject(unbound());
  }

  close(): Promise<void> {
    return this.#core.stream?.close() ?? Promise.reject(unbound());
  }

  releaseLock(): void {
    this.#core.release();
  }

  write(chunk: unknown = undefined): Promise<void> {
    return this.#core.stream ? this.#core.write(chunk) : Promise.reject(unbound());
  }

  [INSPECT](depth: number, options: InspectOptions, inspect: Inspect): string {
    const { stream } = this.#core;
    const fields = { stream: stream?.outer, close: this.closed, ready: this.ready, desiredSize: stream?.desiredSize };
    return describe("WritableStreamDefaultWriter", fields, depth, options, inspect);
  }
}

export class WritableStreamDefaultController {
  readonly #core: WritableCore;

  constructor(token: unknown = undefined, core?: WritableCore) {
    requireInternal(token);
    this.#core = core!;
  }

  get signal(): AbortSignal {
    return this.#core.aborter.signal;
  }

  error(reason: unknown = undefined): void {
    this.#core.error(reason);
  }

  [INSPECT](depth: number, options: InspectOptions, inspect: Inspect): string {
    return describe("WritableStreamDefaultController", { stream: this.#core.outer }, depth, options, inspect);
  }
}

defineInterface(WritableStream);
defineUncloneable(WritableStream, NEEDS_TRANSFER);
defineInterface(WritableStreamDefaultWriter);
defineInterface(WritableStreamDefaultController);
