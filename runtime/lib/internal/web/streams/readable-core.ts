// https://streams.spec.whatwg.org/#rs-all-abstract-ops

import { invalidState, noop } from "../idl.ts";
import { afterStart, type Algorithm, Latch, one, Queue, resolved, type Size, SizedQueue } from "./common.ts";

export interface ReadRequest {
  chunk(value: any): void;
  /** A read into the caller's buffer gets that buffer back. */
  close(value?: ArrayBufferView): void;
  error(reason: unknown): void;
}

export class ReadableCore {
  state: "readable" | "closed" | "errored" = "readable";
  storedError: unknown;
  isDisturbed = false;
  reader: ReaderCore | undefined;
  source!: Source;
  /** The `ReadableStream` around it. */
  outer: object | undefined;
  readonly closed = new Latch();

  get waitingReads(): number {
    return this.reader?.requests.length ?? 0;
  }

  cancel(reason: unknown): Promise<void> {
    this.isDisturbed = true;
    if (this.state === "closed") return resolved();
    if (this.state === "errored") return Promise.reject(this.storedError);
    this.close();
    if (this.reader?.isByob) for (const request of this.reader.requests.drain()) request.close();
    return this.source.cancel(reason).then(noop);
  }

  close(): void {
    this.state = "closed";
    this.closed.resolve();
    const { reader } = this;
    reader?.closed.resolve();
    if (reader && !reader.isByob) for (const request of reader.requests.drain()) request.close();
  }

  error(reason: unknown): void {
    this.state = "errored";
    this.storedError = reason;
    this.closed.reject(reason);
    const { reader } = this;
    reader?.closed.reject(reason);
    for (const request of reader?.requests.drain() ?? []) request.error(reason);
  }
}

export class ReaderCore {
  stream: ReadableCore | undefined;
  readonly isByob: boolean;
  readonly requests = new Queue<ReadRequest>();
  readonly closed = new Latch();

  constructor(stream: ReadableCore, isByob = false) {
    if (stream.reader) throw invalidState("ReadableStream is locked");
    this.stream = stream;
    this.isByob = isByob;
    stream.reader = this;
    if (stream.state === "closed") this.closed.resolve();
    if (stream.state === "errored") this.closed.reject(stream.storedError);
  }

  read(request: ReadRequest): void {
    const stream = this.stream!;
    stream.isDisturbed = true;
    if (stream.state === "closed") request.close();
    else if (stream.state === "errored") request.error(stream.storedError);
    else stream.source.serve(request);
  }

  next(): Promise<IteratorResult<any>> {
    const isQueued = this.stream!.source.queuedSize > 0;
    return new Promise((resolve, reject) => this.read(settling(resolve, reject, isQueued)));
  }

  release(): void {
    const { stream } = this;
    if (stream === undefined) return;
    this.closed.reject(invalidState("Reader released"));
    stream.source.forgetReader();
    stream.reader = this.stream = undefined;
    for (const request of this.requests.drain()) request.error(invalidState("Releasing reader"));
  }
}

/** Node prints the fields in another order for a chunk that was already in the queue. */
export function settling(
  resolve: (result: IteratorResult<any>) => void,
  reject: (error: unknown) => void,
  isQueued = false,
): ReadRequest {
  return {
    chunk: (value) => resolve(isQueued ? { done: false, value } : { value, done: false }),
    close: (value) => resolve({ value, done: true }),
    error: reject,
  };
}

/** What the two kinds of controller share. */
export abstract class Source {
  readonly stream: ReadableCore;
  readonly highWaterMark: number;
  isCloseRequested = false;
  #pull: Algorithm;
  #cancel: Algorithm;
  #hasStarted = false;
  #isPulling = false;
  #shouldPullAgain = false;

  constructor(stream: ReadableCore, highWaterMark: number, pull: Algorithm = resolved, cancel: Algorithm = resolved) {
    this.stream = stream;
    this.highWaterMark = highWaterMark;
    this.#pull = pull;
    this.#cancel = cancel;
    stream.source = this;
  }

  abstract get queuedSize(): number;
  abstract serve(request: ReadRequest): void;
  abstract enqueue(chunk: any): void;
  abstract close(): void;
  protected abstract clearQueue(): void;

  get isOpen(): boolean {
    return !this.isCloseRequested && this.stream.state === "readable";
  }

  get desiredSize(): number | null {
    const { state } = this.stream;
    return state === "errored" ? null : state === "closed" ? 0 : this.highWaterMark - this.queuedSize;
  }

  get wantsMore(): boolean {
    return this.isOpen && this.#hasStarted && (this.stream.waitingReads > 0 || this.desiredSize! > 0);
  }

  start(result?: unknown): this {
    const started = (): void => {
      this.#hasStarted = true;
      this.pullIfNeeded();
    };
    afterStart(result, started, (error) => this.error(error));
    return this;
  }

  pullIfNeeded(): void {
    if (!this.wantsMore) return;
    if (this.#isPulling) {
      this.#shouldPullAgain = true;
      return;
    }
    this.#isPulling = true;
    const pulled = (): void => {
      this.#isPulling = false;
      if (!this.#shouldPullAgain) return;
      this.#shouldPullAgain = false;
      this.pullIfNeeded();
    };
    this.#pull().then(pulled, (error) => this.error(error));
  }

  cancel(reason: unknown): Promise<unknown> {
    this.clearQueue();
    const result = this.#cancel(reason);
    this.#pull = this.#cancel = resolved;
    return result;
  }

  error(reason: unknown): void {
    if (this.stream.state !== "readable") return;
    this.clearQueue();
    this.#pull = this.#cancel = resolved;
    this.stream.error(reason);
  }

  forgetReader(): void {}

  protected finish(): void {
    this.#pull = this.#cancel = resolved;
    this.stream.close();
  }

  protected afterDequeue(isEmpty: boolean): void {
    if (isEmpty && this.isCloseRequested) this.finish();
    else this.pullIfNeeded();
  }
}

export class ValueSource extends Source {
  readonly #queue = new SizedQueue();
  size: Size = one;

  get queuedSize(): number {
    return this.#queue.total;
  }

  serve(request: ReadRequest): void {
    if (this.#queue.values.length === 0) {
      this.stream.reader!.requests.push(request);
      return this.pullIfNeeded();
    }
    const chunk = this.#queue.shift();
    this.afterDequeue(this.#queue.values.length === 0);
    request.chunk(chunk);
  }

  enqueue(chunk: unknown): void {
    if (!this.isOpen) return;
    if (this.stream.waitingReads > 0) {
      this.stream.reader!.requests.shift().chunk(chunk);
    } else {
      try {
        this.#queue.push(chunk, this.size.call(undefined, chunk));
      } catch (error) {
        this.error(error);
        throw error;
      }
    }
    this.pullIfNeeded();
  }

  close(): void {
    if (!this.isOpen) return;
    this.isCloseRequested = true;
    if (this.#queue.values.length === 0) this.finish();
  }

  protected clearQueue(): void {
    this.#queue.clear();
  }
}
