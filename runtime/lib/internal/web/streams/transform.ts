// https://streams.spec.whatwg.org/#ts-class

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
  requireInternal,
} from "../idl.ts";
import type { Inspect, InspectOptions } from "../idl.ts";
import { algorithmOf, dictionary, highWaterMarkOf, optionalFunction, refuseAmount, resolved } from "./common.ts";
import { type Algorithm, Latch, sizeOf, type Strategy } from "./common.ts";
import { readableAround, type ReadableStream } from "./readable.ts";
import { ReadableCore, ValueSource } from "./readable-core.ts";
import { writableAround, type WritableStream } from "./writable.ts";
import { WritableCore } from "./writable-core.ts";

interface Transformer {
  transform: Algorithm;
  flush: Algorithm;
  cancel: Algorithm;
}

class TransformCore {
  readonly source: ValueSource;
  readonly writable: WritableCore;
  hasBackpressure = true;
  #backpressureChanged = new Latch();
  readonly #transformer: Transformer;
  /** Flushing or canceling, whichever came first. */
  #finishing: Promise<void> | undefined;

  constructor(transformer: Transformer, started: Promise<unknown>, input: Strategy, output: Strategy) {
    this.#transformer = transformer;
    const sink = {
      write: (chunk: unknown) => this.#write(chunk),
      close: () => this.#close(),
      abort: (reason: unknown) => this.#abort(reason),
      size: sizeOf(input),
    };
    this.writable = new WritableCore(sink, highWaterMarkOf(input, 1));
    this.writable.start(started);
    const pull = (): Promise<void> => {
      this.#setBackpressure(false);
      return this.#backpressureChanged.promise;
    };
    this.source = new ValueSource(new ReadableCore(), highWaterMarkOf(output, 0), pull, (why) => this.#cancel(why));
    this.source.size = sizeOf(output);
    this.source.start(started);
  }

  enqueue(chunk: unknown): void {
    if (!this.source.isOpen) throw invalidState("Unable to enqueue");
    try {
      this.source.enqueue(chunk);
    } catch (error) {
      this.#failWritable(error);
      throw this.source.stream.storedError;
    }
    if (!this.source.wantsMore && !this.hasBackpressure) this.#setBackpressure(true);
  }

  error(reason: unknown): void {
    this.source.error(reason);
    this.#failWritable(reason);
  }

  terminate(): void {
    this.source.close();
    this.#failWritable(invalidState("TransformStream has been terminated"));
  }

  #setBackpressure(hasBackpressure: boolean): void {
    this.#backpressureChanged.resolve();
    this.#backpressureChanged = new Latch();
    this.hasBackpressure = hasBackpressure;
  }

  #failWritable(reason: unknown): void {
    this.writable.error(reason);
    if (this.hasBackpressure) this.#setBackpressure(false);
  }

  async #write(chunk: unknown): Promise<void> {
    if (this.hasBackpressure) {
      await this.#backpressureChanged.promise;
      if (this.writable.state === "erroring") throw this.writable.storedError;
    }
    if (this.#finishing) return this.#finishing;
    try {
      await this.#transformer.transform(chunk);
    } catch (error) {
      this.error(error);
      throw error;
    }
  }

  #close(): Promise<void> {
    return this.#finishReadable(this.#transformer.flush, () => this.source.close());
  }

  #abort(reason: unknown): Promise<void> {
    return this.#finishReadable(
      () => this.#transformer.cancel(reason),
      () => this.source.error(reason),
    );
  }

  #finishReadable(algorithm: Algorithm, end: () => void): Promise<void> {
    const { stream } = this.source;
    const done = (): void => {
      if (stream.state === "errored") throw stream.storedError;
      end();
    };
    return (this.#finishing ??= algorithm().then(done, (error) => {
      this.source.error(error);
      throw error;
    }));
  }

  #cancel(reason: unknown): Promise<void> {
    const done = (): void => {
      if (this.writable.state === "errored") throw this.writable.storedError;
      this.#failWritable(reason);
    };
    return (this.#finishing ??= this.#transformer.cancel(reason).then(done, (error) => {
      this.#failWritable(error);
      throw error;
    }));
  }
}

export class TransformStream {
  readonly #core: TransformCore;

  constructor(transformer: any = {}, writableStrategy: Strategy = {}, readableStrategy: Strategy = {}) {
    if (!isObject(transformer)) host.refuseType("transformer", "of type object", transformer);
    for (const name of ["readableType", "writableType"]) {
      if (transformer[name] !== undefined) refuseAmount(`property 'transformer.${name}'`, `'${transformer[name]}'`);
    }
    const start = optionalFunction(transformer.start, "transformer.start");
    const transform = algorithmOf(transformer, "transformer", "transform");
    const flush = algorithmOf(transformer, "transformer", "flush") ?? resolved;
    const algorithms: Transformer = {
      transform: transform ? (chunk) => transform(chunk, controller) : async (chunk) => this.#core.enqueue(chunk),
      flush: () => flush(controller),
      cancel: algorithmOf(transformer, "transformer", "cancel") ?? resolved,
    };
    const started = Promise.withResolvers();
    const input = dictionary(writableStrategy, "writableStrategy");
    this.#core = new TransformCore(
      algorithms,
      started.promise,
      input,
      dictionary(readableStrategy, "readableStrategy"),
    );
    const controller = new TransformStreamDefaultController(INTERNAL, this.#core, this);
    started.resolve(start?.call(transformer, controller));
  }

  get readable(): ReadableStream {
    return readableAround(this.#core.source.stream);
  }

  get writable(): WritableStream {
    return writableAround(this.#core.writable);
  }

  [INSPECT](depth: number, options: InspectOptions, inspect: Inspect): string {
    const fields = { readable: this.readable, writable: this.writable, backpressure: this.#core.hasBackpressure };
    return describe("TransformStream", fields, depth, options, inspect);
  }
}

export class TransformStreamDefaultController {
  readonly #core: TransformCore;
  readonly #stream: TransformStream;

  constructor(token: unknown = undefined, core?: TransformCore, stream?: TransformStream) {
    requireInternal(token);
    this.#core = core!;
    this.#stream = stream!;
  }

  get desiredSize(): number | null {
    return this.#core.source.desiredSize;
  }

  enqueue(chunk: unknown = undefined): void {
    this.#core.enqueue(chunk);
  }

  error(reason: unknown = undefined): void {
    this.#core.error(reason);
  }

  terminate(): void {
    this.#core.terminate();
  }

  [INSPECT](depth: number, options: InspectOptions, inspect: Inspect): string {
    return describe("TransformStreamDefaultController", { stream: this.#stream }, depth, options, inspect);
  }
}

defineInterface(TransformStream);
defineUncloneable(TransformStream, NEEDS_TRANSFER);
defineInterface(TransformStreamDefaultController);
