// https://streams.spec.whatwg.org/#ws-all-abstract-ops

import { AbortController } from "../abort.ts";
import { invalidState } from "../idl.ts";
import { afterStart, type Algorithm, Latch, one, Queue, resolved, type Size, SizedQueue } from "./common.ts";

type Deferred = PromiseWithResolvers<void>;

export interface Sink {
  write: Algorithm;
  close: Algorithm;
  abort: Algorithm;
  size: Size;
}

const SPENT: Sink = { write: resolved, close: resolved, abort: resolved, size: one };
/** In the queue, after the last chunk. */
const END = Symbol("end");

/** A stream and its controller in one, since there is only one kind of controller. */
export class WritableCore {
  state: "writable" | "erroring" | "errored" | "closed" = "writable";
  storedError: unknown;
  writer: WriterCore | undefined;
  /** The `WritableStream` around it. */
  outer: object | undefined;
  readonly closed = new Latch();
  readonly aborter = new AbortController();

  #sink: Sink;
  readonly #highWaterMark: number;
  readonly #queue = new SizedQueue();
  readonly #writes = new Queue<Deferred>();
  #closeRequest: Deferred | undefined;
  #abortRequest: { done: Deferred; reason: unknown; wasErroring: boolean } | undefined;
  /** The sink is at work on a write or on closing. */
  #isBusy = false;
  #hasStarted = false;
  #hasBackpressure: boolean;

  constructor(sink: Sink, highWaterMark: number) {
    this.#sink = sink;
    this.#highWaterMark = highWaterMark;
    this.#hasBackpressure = highWaterMark <= 0;
  }

  get isClosing(): boolean {
    return this.#closeRequest !== undefined;
  }

  get desiredSize(): number | null {
    return this.state === "writable" ? this.#highWaterMark - this.#queue.total : this.state === "closed" ? 0 : null;
  }

  start(result: unknown): void {
    const started = (): void => {
      this.#hasStarted = true;
      this.#advance();
    };
    afterStart(result, started, (error) => {
      this.#hasStarted = true;
      this.#rejected(error);
    });
  }

  lock(): WriterCore {
    if (this.writer) throw invalidState("WritableStream is locked");
    const writer = (this.writer = new WriterCore(this));
    const { state } = this;
    if (state === "erroring" || state === "errored") writer.ready.reject(this.storedError);
    else if (state === "closed" || this.isClosing || !this.#hasBackpressure) writer.ready.resolve();
    if (state === "errored") writer.closed.reject(this.storedError);
    if (state === "closed") writer.closed.resolve();
    return writer;
  }

  abort(reason: unknown): Promise<void> {
    if (!this.#hasEnded()) this.aborter.abort(reason);
    // The signal's listeners may have ended it.
    if (this.#hasEnded()) return resolved();
    if (this.#abortRequest) return this.#abortRequest.done.promise;
    const [done, wasErroring] = [Promise.withResolvers<void>(), this.state === "erroring"];
    this.#abortRequest = { done, reason: wasErroring ? undefined : reason, wasErroring };
    if (!wasErroring) this.#startErroring(reason);
    return done.promise;
  }

  close(): Promise<void> {
    if (this.isClosing) return Promise.reject(invalidState("Failure to close WritableStream"));
    if (this.#hasEnded()) return Promise.reject(invalidState("WritableStream is closed"));
    const request = (this.#closeRequest = Promise.withResolvers());
    if (this.state === "writable") this.writer?.ready.resolve();
    this.#queue.push(END, 0);
    this.#advance();
    return request.promise;
  }

  closeUnlessClosing(): Promise<void> {
    if (this.isClosing || this.state === "closed") return resolved();
    return this.state === "errored" ? Promise.reject(this.storedError) : this.close();
  }

  error(reason: unknown): void {
    if (this.state !== "writable") return;
    this.#sink = SPENT;
    this.#startErroring(reason);
  }

  measure(chunk: unknown): number {
    try {
      return this.#sink.size.call(undefined, chunk);
    } catch (error) {
      this.error(error);
      return 1;
    }
  }

  write(chunk: unknown, size: number): Promise<void> {
    if (this.isClosing || this.state === "closed") return Promise.reject(invalidState("WritableStream is closed"));
    if (this.state !== "writable") return Promise.reject(this.storedError);
    const request = Promise.withResolvers<void>();
    this.#writes.push(request);
    try {
      this.#queue.push(chunk, size);
    } catch (error) {
      this.error(error);
      return request.promise;
    }
    this.#updateBackpressure();
    this.#advance();
    return request.promise;
  }

  #hasEnded(): boolean {
    return this.state === "closed" || this.state === "errored";
  }

  #updateBackpressure(): void {
    if (this.isClosing || this.state !== "writable") return;
    const hasBackpressure = this.desiredSize! <= 0;
    if (this.writer && hasBackpressure !== this.#hasBackpressure) {
      if (hasBackpressure) this.writer.ready = new Latch();
      else this.writer.ready.resolve();
    }
    this.#hasBackpressure = hasBackpressure;
  }

  #advance(): void {
    if (!this.#hasStarted || this.#isBusy) return;
    if (this.state === "erroring") return this.#finishErroring();
    if (this.#queue.values.length === 0) return;
    this.#isBusy = true;
    const chunk = this.#queue.values.first;
    if (chunk === END) this.#closeSink();
    else this.#writeToSink(chunk);
  }

  #writeToSink(chunk: unknown): void {
    const request = this.#writes.shift();
    const written = (): void => {
      request.resolve();
      this.#isBusy = false;
      this.#queue.shift();
      this.#updateBackpressure();
      this.#advance();
    };
    this.#sink.write(chunk).then(written, (error) => {
      if (this.state === "writable") this.#sink = SPENT;
      request.reject(error);
      this.#isBusy = false;
      this.#rejected(error);
    });
  }

  #closeSink(): void {
    this.#queue.shift();
    const closing = this.#sink.close();
    this.#sink = SPENT;
    const settle = (action: (request: Deferred) => void): void => {
      action(this.#closeRequest!);
      if (this.#abortRequest) action(this.#abortRequest.done);
      this.#closeRequest = this.#abortRequest = undefined;
      this.#isBusy = false;
    };
    const closed = (): void => {
      settle((request) => request.resolve());
      this.storedError = undefined;
      this.state = "closed";
      this.writer?.closed.resolve();
      this.closed.resolve();
    };
    closing.then(closed, (error) => {
      settle((request) => request.reject(error));
      this.#rejected(error);
    });
  }

  #rejected(reason: unknown): void {
    if (this.state === "writable") this.#startErroring(reason);
    else this.#finishErroring();
  }

  #startErroring(reason: unknown): void {
    this.state = "erroring";
    this.storedError = reason;
    this.writer?.ready.reject(reason);
    if (!this.#isBusy && this.#hasStarted) this.#finishErroring();
  }

  #finishErroring(): void {
    this.state = "errored";
    this.#queue.clear();
    for (const write of this.#writes.drain()) write.reject(this.storedError);
    const request = this.#abortRequest;
    this.#abortRequest = undefined;
    if (request === undefined || request.wasErroring) {
      request?.done.reject(this.storedError);
      return this.#rejectClosing();
    }
    const aborting = this.#sink.abort(request.reason);
    this.#sink = SPENT;
    aborting.then(
      () => {
        request.done.resolve();
        this.#rejectClosing();
      },
      (error) => {
        request.done.reject(error);
        this.#rejectClosing();
      },
    );
  }

  #rejectClosing(): void {
    this.#closeRequest?.reject(this.storedError);
    this.#closeRequest = undefined;
    this.closed.reject(this.storedError);
    this.writer?.closed.reject(this.storedError);
  }
}

export class WriterCore {
  stream: WritableCore | undefined;
  ready = new Latch();
  readonly closed = new Latch();

  constructor(stream: WritableCore) {
    this.stream = stream;
  }

  write(chunk: unknown): Promise<void> {
    const size = this.stream!.measure(chunk);
    // The strategy may have released the lock.
    return this.stream?.write(chunk, size) ?? Promise.reject(invalidState("Mismatched WritableStreams"));
  }

  release(): void {
    if (this.stream === undefined) return;
    const error = invalidState("Writer has been released");
    this.ready.reject(error);
    this.closed.reject(error);
    this.stream.writer = undefined;
    this.stream = undefined;
  }
}
