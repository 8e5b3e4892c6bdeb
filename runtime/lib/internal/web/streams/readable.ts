// https://streams.spec.whatwg.org/#rs-class and its readers.

import { host } from "../../arguments.ts";
import {
  defineInterface,
  defineUncloneable,
  describe,
  INSPECT,
  INTERNAL,
  invalidState,
  isObject,
  NEEDS_TRANSFER,
  noop,
} from "../idl.ts";
import type { Inspect, InspectOptions } from "../idl.ts";
import { ByteSource, elementSizeOf, type View } from "./byte-source.ts";
import { algorithmOf, dictionary, highWaterMarkOf, optionalFunction, refuseAmount, sizeOf } from "./common.ts";
import { type Algorithm, CLOSED, FAIL, IS_DISTURBED, IS_ERRORED, IS_READABLE, type Strategy } from "./common.ts";
import { ReadableByteStreamController, ReadableStreamDefaultController, requireView } from "./controllers.ts";
import { fromIterable, iterate } from "./iteration.ts";
import { pipe, type PipeOptions, writables } from "./pipe.ts";
import { ReadableCore, ReaderCore, settling, ValueSource } from "./readable-core.ts";
import { tee } from "./tee.ts";

/** `undefined` for what is no readable stream. */
export let readableCoreOf: (value: unknown) => ReadableCore | undefined;

export function readableAround(core: ReadableCore): ReadableStream {
  return (core.outer ?? new ReadableStream(INTERNAL, core)) as ReadableStream;
}

/** A byte stream that the library feeds. */
export function newByteSource(pull?: Algorithm, cancel?: Algorithm, highWaterMark = 0): ByteSource {
  return new ByteSource(new ReadableCore(), highWaterMark, pull, cancel).start();
}

function connect(core: ReadableCore, underlying: Record<string, any>, strategy: Strategy): void {
  const { type, autoAllocateChunkSize } = underlying;
  const start = optionalFunction(underlying.start, "source.start");
  const [pull, cancel] = [algorithmOf(underlying, "source", "pull"), algorithmOf(underlying, "source", "cancel")];
  const pullWithController = pull && ((): Promise<unknown> => pull(controller));
  let controller: object;
  if (type === undefined) {
    const source = new ValueSource(core, highWaterMarkOf(strategy, 1), pullWithController, cancel);
    source.size = sizeOf(strategy);
    controller = new ReadableStreamDefaultController(INTERNAL, source);
  } else {
    if (`${type}` !== "bytes") host.refuseValue("source.type", "is invalid", type);
    if (strategy.size !== undefined) refuseAmount("property 'strategy.size'", strategy.size);
    const source = new ByteSource(core, highWaterMarkOf(strategy, 0), pullWithController, cancel);
    if (autoAllocateChunkSize !== undefined && !(autoAllocateChunkSize >= 1)) {
      host.refuseValue("source.autoAllocateChunkSize", "is invalid", autoAllocateChunkSize);
    }
    source.autoAllocateSize = Math.trunc(autoAllocateChunkSize ?? 0);
    controller = new ReadableByteStreamController(INTERNAL, source);
  }
  core.source.start(start?.call(underlying, controller));
}

function requireReadable(value: unknown, name: string): ReadableCore {
  return readableCoreOf(value) ?? host.refuseType(name, "an instance of ReadableStream", value);
}

export class ReadableStream {
  readonly #core: ReadableCore;

  static {
    readableCoreOf = (value) => (isObject(value) && #core in value ? value.#core : undefined);
  }

  constructor(source: any = {}, strategy: any = {}) {
    this.#core = source === INTERNAL ? strategy : new ReadableCore();
    this.#core.outer = this;
    if (source === INTERNAL) return;
    if (!isObject(source)) host.refuseType("source", "of type object", source);
    connect(this.#core, source, dictionary(strategy, "strategy"));
  }

  static from(iterable: unknown): ReadableStream {
    return readableAround(fromIterable(iterable));
  }

  get locked(): boolean {
    return this.#core.reader !== undefined;
  }

  cancel(reason: unknown = undefined): Promise<void> {
    return this.#core.reader ? Promise.reject(invalidState("ReadableStream is locked")) : this.#core.cancel(reason);
  }

  getReader(options: { mode?: string } = {}): ReadableStreamDefaultReader | ReadableStreamBYOBReader {
    const { mode } = dictionary(options, "options");
    if (mode === undefined) return new ReadableStreamDefaultReader(this);
    if (`${mode}` !== "byob") host.refuseValue("options.mode", "is invalid", mode);
    return new ReadableStreamBYOBReader(this);
  }

  pipeThrough<T>(transform: { readable: T; writable: unknown }, options: PipeOptions = {}): T {
    const readable = transform?.readable;
    requireReadable(readable, "transform.readable");
    const { writable } = transform;
    const core = writables.coreOf(writable);
    if (!core) host.refuseType("transform.writable", "an instance of WritableStream", writable);
    pipe(this.#core, core, options).catch(noop);
    return readable;
  }

  pipeTo(destination: unknown, options: PipeOptions = {}): Promise<void> {
    return Promise.try(() => {
      const core = writables.coreOf(destination);
      if (!core) host.refuseType("transform.writable", "an instance of WritableStream", destination);
      return pipe(this.#core, core, options);
    });
  }

  tee(): ReadableStream[] {
    return tee(this.#core).map(readableAround);
  }

  values(options: { preventCancel?: boolean } = {}): AsyncIterableIterator<any> {
    return iterate(this.#core, Boolean(dictionary(options, "options").preventCancel));
  }

  [Symbol.asyncIterator](options: { preventCancel?: boolean } = {}): AsyncIterableIterator<any> {
    return iterate(this.#core, Boolean(dictionary(options, "options").preventCancel));
  }

  get [IS_DISTURBED](): boolean {
    return this.#core.isDisturbed;
  }

  get [IS_ERRORED](): boolean {
    return this.#core.state === "errored";
  }

  get [IS_READABLE](): boolean {
    return this.#core.state === "readable";
  }

  get [CLOSED](): { promise: Promise<void> } {
    return this.#core.closed;
  }

  [FAIL](reason: unknown): void {
    this.#core.source.error(reason);
  }

  [INSPECT](depth: number, options: InspectOptions, inspect: Inspect): string {
    const { state, source } = this.#core;
    const fields = { locked: this.locked, state, supportsBYOB: source instanceof ByteSource };
    return describe("ReadableStream", fields, depth, options, inspect);
  }
}

function detached(): Promise<never> {
  return Promise.reject(invalidState("The reader is not attached to a stream"));
}

export class ReadableStreamDefaultReader {
  readonly #core: ReaderCore;

  constructor(stream: ReadableStream) {
    this.#core = new ReaderCore(requireReadable(stream, "stream"));
  }

  read(): Promise<IteratorResult<any>> {
    return this.#core.stream ? this.#core.next() : detached();
  }

  releaseLock(): void {
    this.#core.release();
  }

  get closed(): Promise<void> {
    return this.#core.closed.promise;
  }

  cancel(reason: unknown = undefined): Promise<void> {
    return this.#core.stream?.cancel(reason) ?? detached();
  }

  [INSPECT](depth: number, options: InspectOptions, inspect: Inspect): string {
    const fields = { stream: this.#core.stream?.outer, readRequests: this.#core.requests.length, close: this.closed };
    return describe("ReadableStreamDefaultReader", fields, depth, options, inspect);
  }
}

export class ReadableStreamBYOBReader {
  readonly #core: ReaderCore;

  constructor(stream: ReadableStream) {
    const core = requireReadable(stream, "stream");
    if (!core.reader && !(core.source instanceof ByteSource))
      host.refuseValue("stream", "must be a byte stream", stream);
    this.#core = new ReaderCore(core, true);
  }

  read(view: View, options: { min?: number } = {}): Promise<IteratorResult<any>> {
    return new Promise((resolve, reject) => {
      if (requireView(view, "view").byteLength === 0) {
        throw invalidState("View or Viewed ArrayBuffer is zero-length or detached");
      }
      const { min = 1 } = dictionary(options, "options");
      if (typeof min !== "number") host.refuseType("options.min", "of type number", min);
      if (!Number.isInteger(min)) host.refuseValue("options.min", "must be an integer", min);
      if (min <= 0) host.refuseValue("options.min", "must be greater than 0", min);
      if (min > view.byteLength / elementSizeOf(view)) host.refuseRange("options.min", "<= view.length", min);
      const { stream } = this.#core;
      if (stream) (stream.source as ByteSource).serveInto(view, min, settling(resolve, reject));
      else resolve(detached());
    });
  }

  releaseLock(): void {
    this.#core.release();
  }

  get closed(): Promise<void> {
    return this.#core.closed.promise;
  }

  cancel(reason: unknown = undefined): Promise<void> {
    return this.#core.stream?.cancel(reason) ?? detached();
  }

  [INSPECT](depth: number, options: InspectOptions, inspect: Inspect): string {
    const { stream, requests } = this.#core;
    const fields = { stream: stream?.outer, readIntoRequests: requests.length, close: this.closed };
    return describe("ReadableStreamBYOBReader", fields, depth, options, inspect);
  }
}

defineInterface(ReadableStream);
defineUncloneable(ReadableStream, NEEDS_TRANSFER);
defineInterface(ReadableStreamDefaultReader);
defineInterface(ReadableStreamBYOBReader);
