// https://streams.spec.whatwg.org/#readable-stream-pipe-to

import { host } from "../../arguments.ts";
import type { AbortSignal } from "../abort.ts";
import { invalidState, isObject, noop } from "../idl.ts";
import { UNSTOPPABLE } from "../target-keys.ts";
import { dictionary, resolved } from "./common.ts";
import { type ReadableCore, ReaderCore } from "./readable-core.ts";
import type { WritableCore, WriterCore } from "./writable-core.ts";

export interface PipeOptions {
  preventAbort?: boolean;
  preventCancel?: boolean;
  preventClose?: boolean;
  signal?: AbortSignal;
}

/** Set by `WritableStream`, which a program that only reads does not link. */
export const writables: { coreOf(value: unknown): WritableCore | undefined } = { coreOf: () => undefined };

/** Throws where the pipe cannot start. */
export function pipe(source: ReadableCore, destination: WritableCore, given: PipeOptions | undefined): Promise<void> {
  const { preventAbort, preventCancel, preventClose, signal } = dictionary(given, "options");
  if (signal !== undefined && !(isObject(signal) && "aborted" in signal)) {
    host.refuseType("options.signal", "an instance of AbortSignal", signal);
  }
  if (source.reader) throw invalidState("The ReadableStream is locked");
  if (destination.writer) throw invalidState("The WritableStream is locked");
  return new Pipe(source, destination, { preventAbort, preventCancel, preventClose, signal }).run();
}

type Failure = { reason: unknown } | undefined;

class Pipe {
  readonly #source: ReadableCore;
  readonly #destination: WritableCore;
  readonly #options: PipeOptions;
  readonly #reader: ReaderCore;
  readonly #writer: WriterCore;
  readonly #done = Promise.withResolvers<void>();
  #lastWrite: Promise<unknown> = resolved();
  #isShuttingDown = false;

  constructor(source: ReadableCore, destination: WritableCore, options: PipeOptions) {
    this.#source = source;
    this.#destination = destination;
    this.#options = options;
    this.#reader = new ReaderCore(source);
    this.#writer = destination.lock();
    source.isDisturbed = true;
  }

  run(): Promise<void> {
    const { signal } = this.#options;
    const [source, destination] = [this.#source, this.#destination];
    if (signal?.aborted) this.#aborted();
    else signal?.addEventListener("abort", this.#aborted, { once: true, [UNSTOPPABLE]: true });

    if (source.state === "errored") this.#sourceFailed(source.storedError);
    else if (destination.state === "errored") this.#destinationFailed(destination.storedError);
    else if (source.state === "closed") this.#sourceClosed();
    else if (destination.isClosing || destination.state === "closed") {
      this.#destinationFailed(invalidState("Destination WritableStream is closed"));
    }
    this.#reader.closed.promise.then(
      () => this.#sourceClosed(),
      (reason) => this.#sourceFailed(reason),
    );
    this.#writer.closed.promise.catch((reason) => this.#destinationFailed(reason));
    this.#step();
    return this.#done.promise;
  }

  #step(): void {
    if (this.#isShuttingDown) return;
    this.#writer.ready.promise.then(() => {
      if (!this.#isShuttingDown) this.#reader.read({ chunk: (value) => this.#write(value), close: noop, error: noop });
    }, noop);
  }

  /** A microtask later, or `enqueue` would call the sink from inside the source. */
  #write(chunk: unknown): void {
    this.#lastWrite = resolved()
      .then(() => {
        const written = this.#writer.stream && this.#writer.write(chunk);
        this.#step();
        return written;
      })
      .catch(noop);
  }

  readonly #aborted = (): void => {
    const { preventAbort, preventCancel, signal } = this.#options;
    const { reason } = signal!;
    this.#shutDown({ reason }, () =>
      Promise.all([
        !preventAbort && this.#destination.state === "writable" && this.#destination.abort(reason),
        !preventCancel && this.#source.state === "readable" && this.#source.cancel(reason),
      ]),
    );
  };

  #sourceFailed(reason: unknown): void {
    this.#shutDown({ reason }, this.#options.preventAbort ? resolved : () => this.#destination.abort(reason));
  }

  #destinationFailed(reason: unknown): void {
    this.#shutDown({ reason }, this.#options.preventCancel ? resolved : () => this.#source.cancel(reason));
  }

  #sourceClosed(): void {
    this.#shutDown(undefined, this.#options.preventClose ? resolved : () => this.#destination.closeUnlessClosing());
  }

  #shutDown(failure: Failure, action: () => Promise<unknown>): void {
    if (this.#isShuttingDown) return;
    this.#isShuttingDown = true;
    const isWritable = this.#destination.state === "writable" && !this.#destination.isClosing;
    (isWritable ? this.#writesDone().then(action) : action()).then(
      () => this.#finish(failure),
      (reason) => this.#finish({ reason }),
    );
  }

  async #writesDone(): Promise<void> {
    for (let awaited; awaited !== this.#lastWrite;) await (awaited = this.#lastWrite);
  }

  #finish(failure: Failure): void {
    this.#writer.release();
    this.#reader.release();
    this.#options.signal?.removeEventListener("abort", this.#aborted);
    if (failure) this.#done.reject(failure.reason);
    else this.#done.resolve();
  }
}
