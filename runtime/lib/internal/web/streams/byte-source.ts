// https://streams.spec.whatwg.org/#rbs-controller-abstract-ops

import { host } from "../../arguments.ts";
import { invalidState } from "../idl.ts";
import { Queue, refuseAmount } from "./common.ts";
import { type ReadRequest, Source } from "./readable-core.ts";

export type View = ArrayBufferView<ArrayBuffer>;
type ViewClass = new (buffer: ArrayBuffer, offset: number, length: number) => View;

/** A read that waits for its buffer to be filled. */
interface PullInto {
  buffer: ArrayBuffer;
  bufferLength: number;
  offset: number;
  length: number;
  filled: number;
  minimum: number;
  elementSize: number;
  viewClass: ViewClass;
  /** Its reader has let go of the stream, so what it gets goes to the queue. */
  isOrphan: boolean;
}

/** What a `ReadableStreamBYOBRequest` shows. Its view is `null` once it is spent. */
export interface Offer {
  view: Uint8Array<ArrayBuffer> | null;
  outer: object | undefined;
}

export function elementSizeOf(view: ArrayBufferView): number {
  return (view as Uint8Array).BYTES_PER_ELEMENT ?? 1;
}

export class ByteSource extends Source {
  autoAllocateSize = 0;
  readonly #queue = new Queue<{ bytes: Uint8Array<ArrayBuffer> }>();
  readonly #pending = new Queue<PullInto>();
  #total = 0;
  #offer: Offer | null = null;

  get queuedSize(): number {
    return this.#total;
  }

  get offer(): Offer | null {
    if (this.#offer === null && this.#pending.length > 0) {
      const { buffer, offset, length, filled } = this.#pending.first;
      this.#offer = { view: new Uint8Array(buffer, offset + filled, length - filled), outer: undefined };
    }
    return this.#offer;
  }

  serve(request: ReadRequest): void {
    if (this.#total > 0) return this.#serveFromQueue(request);
    const size = this.autoAllocateSize;
    if (size > 0 && !this.#tryToWait(() => this.#pending.push(pullInto(new Uint8Array(size), 1)), request)) return;
    this.stream.reader!.requests.push(request);
    this.pullIfNeeded();
  }

  serveInto(view: View, minimum: number, request: ReadRequest): void {
    const { stream } = this;
    stream.isDisturbed = true;
    if (stream.state === "errored") return request.error(stream.storedError);
    let pull!: PullInto;
    if (!this.#tryToWait(() => (pull = pullInto(view, minimum)), request)) return;
    if (this.#pending.length === 0) {
      if (stream.state === "closed") return request.close(resultOf(pull));
      if (this.#total > 0 && this.#fill(pull)) {
        this.afterDequeue(this.#total === 0);
        return request.chunk(resultOf(pull));
      }
      if (this.isCloseRequested) {
        const error = invalidState("ReadableStream closed");
        this.error(error);
        return request.error(error);
      }
    }
    this.#pending.push(pull);
    stream.reader!.requests.push(request);
    if (this.#pending.length === 1) this.pullIfNeeded();
  }

  /** The chunk's buffer is taken from its owner. */
  enqueue(chunk: View): void {
    if (!this.isOpen) return;
    const { byteOffset, byteLength } = chunk;
    this.adopt(new Uint8Array(chunk.buffer.transferToFixedLength(), byteOffset, byteLength));
  }

  /** Enqueues bytes that nothing else refers to. */
  adopt(bytes: Uint8Array<ArrayBuffer>): void {
    if (!this.isOpen) return;
    if (this.#pending.length > 0) {
      const first = this.#pending.first;
      if (first.buffer.detached) throw invalidState("Destination ArrayBuffer is detached");
      this.#withdrawOffer();
      first.buffer = first.buffer.transferToFixedLength();
      if (first.isOrphan) this.#keepOrphan();
    }
    const { reader } = this.stream;
    if (reader && !reader.isByob) this.#serveWaitingFromQueue();
    if (reader && !reader.isByob && reader.requests.length > 0) {
      if (this.#pending.length > 0) this.#pending.shift();
      reader.requests.shift().chunk(bytes);
    } else {
      this.#push(bytes);
      if (reader?.isByob) for (const pull of this.#fillPending()) this.#commit(pull);
    }
    this.pullIfNeeded();
  }

  close(): void {
    if (!this.isOpen) return;
    if (this.#total > 0) {
      this.isCloseRequested = true;
      return;
    }
    if (this.#pending.length > 0 && this.#pending.first.filled % this.#pending.first.elementSize !== 0) {
      const error = invalidState("Partial read");
      this.error(error);
      throw error;
    }
    this.finish();
  }

  /** Closes, and also ends the reads that wait with a buffer. */
  end(): void {
    this.close();
    if (this.stream.state === "closed" && this.#pending.length > 0) this.respond(0);
  }

  respond(count: number): void {
    const first = this.#pending.first;
    if ((this.stream.state === "closed") !== (count === 0)) host.refuseValue("bytesWritten", "is invalid", count);
    if (first.filled + count > first.length) refuseAmount("argument 'bytesWritten'", count);
    first.buffer = first.buffer.transferToFixedLength();
    this.#responded(count);
  }

  respondWith(view: View): void {
    const first = this.#pending.first;
    const count = view.byteLength;
    if (this.stream.state === "closed" && count !== 0) throw invalidState("View is not zero-length");
    if (this.stream.state !== "closed" && count === 0) throw invalidState("View is zero-length");
    const isSamePlace =
      first.offset + first.filled === view.byteOffset && first.bufferLength === view.buffer.byteLength;
    if (!isSamePlace || first.filled + count > first.length) refuseAmount("argument 'view'", view.constructor.name);
    first.buffer = view.buffer.transferToFixedLength();
    this.#responded(count);
  }

  forgetReader(): void {
    const [first] = this.#pending.drain();
    if (first === undefined) return;
    first.isOrphan = true;
    this.#pending.push(first);
  }

  protected clearQueue(): void {
    this.#withdrawOffer();
    this.#pending.drain();
    this.#queue.drain();
    this.#total = 0;
  }

  /** Making or taking a buffer can fail, which fails only that read. */
  #tryToWait(prepare: () => void, request: ReadRequest): boolean {
    try {
      prepare();
      return true;
    } catch (error) {
      request.error(error);
      return false;
    }
  }

  #responded(count: number): void {
    const first = this.#pending.first;
    const { reader, state } = this.stream;
    this.#withdrawOffer();
    first.filled += count;
    const done: PullInto[] = [];
    if (state === "closed") {
      if (first.isOrphan) this.#pending.shift();
      while (reader?.isByob && done.length < reader.requests.length) done.push(this.#pending.shift());
    } else if (first.isOrphan) {
      this.#keepOrphan();
      if (reader?.isByob) done.push(...this.#fillPending());
      else if (reader) this.#serveWaitingFromQueue();
    } else if (first.filled >= first.minimum) {
      this.#pending.shift();
      const [end, rest] = [first.offset + first.filled, first.filled % first.elementSize];
      if (rest > 0) this.#push(new Uint8Array(first.buffer.slice(end - rest, end)));
      first.filled -= rest;
      done.push(first, ...this.#fillPending());
    }
    for (const pull of done) this.#commit(pull);
    this.pullIfNeeded();
  }

  #withdrawOffer(): void {
    if (this.#offer) this.#offer.view = null;
    this.#offer = null;
  }

  #push(bytes: Uint8Array<ArrayBuffer>): void {
    this.#queue.push({ bytes });
    this.#total += bytes.length;
  }

  #keepOrphan(): void {
    const { buffer, offset, filled } = this.#pending.shift();
    if (filled > 0) this.#push(new Uint8Array(buffer.slice(offset, offset + filled)));
  }

  #serveFromQueue(request: ReadRequest): void {
    const { bytes } = this.#queue.shift();
    this.#total -= bytes.length;
    this.afterDequeue(this.#total === 0);
    request.chunk(bytes);
  }

  #serveWaitingFromQueue(): void {
    while (this.stream.waitingReads > 0 && this.#total > 0) this.#serveFromQueue(this.stream.reader!.requests.shift());
  }

  /** Moves queued bytes into a read's buffer, and says whether that read is complete. */
  #fill(pull: PullInto): boolean {
    const most = Math.min(pull.filled + this.#total, pull.length);
    const aligned = most - (most % pull.elementSize);
    const isReady = aligned >= pull.minimum;
    const goal = isReady ? aligned : most;
    while (pull.filled < goal) {
      const entry = this.#queue.first;
      const part = entry.bytes.subarray(0, goal - pull.filled);
      new Uint8Array(pull.buffer).set(part, pull.offset + pull.filled);
      if (part.length === entry.bytes.length) this.#queue.shift();
      else entry.bytes = entry.bytes.subarray(part.length);
      this.#total -= part.length;
      pull.filled += part.length;
    }
    return isReady;
  }

  #fillPending(): PullInto[] {
    const done: PullInto[] = [];
    while (this.#pending.length > 0 && this.#total > 0) {
      if (this.#fill(this.#pending.first)) done.push(this.#pending.shift());
    }
    return done;
  }

  #commit(pull: PullInto): void {
    const request = this.stream.reader!.requests.shift();
    if (this.stream.state === "closed") request.close(resultOf(pull));
    else request.chunk(resultOf(pull));
  }
}

function pullInto(view: View, minimum: number): PullInto {
  const { byteOffset: offset, byteLength: length } = view;
  const [elementSize, viewClass] = [elementSizeOf(view), view.constructor as ViewClass];
  const buffer = view.buffer.transferToFixedLength();
  return {
    buffer,
    bufferLength: buffer.byteLength,
    offset,
    length,
    filled: 0,
    minimum: minimum * elementSize,
    elementSize,
    viewClass,
    isOrphan: false,
  };
}

function resultOf(pull: PullInto): View {
  return new pull.viewClass(pull.buffer.transferToFixedLength(), pull.offset, pull.filled / pull.elementSize);
}
