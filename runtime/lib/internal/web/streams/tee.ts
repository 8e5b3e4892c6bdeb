// https://streams.spec.whatwg.org/#readable-stream-tee

import { ByteSource, type View } from "./byte-source.ts";
import { type Algorithm, resolved } from "./common.ts";
import { ReadableCore, ReaderCore, type Source, ValueSource } from "./readable-core.ts";

type Pair<T> = [T, T];

abstract class Tee<Branch extends Source> {
  protected readonly stream: ReadableCore;
  protected reader!: ReaderCore;
  readonly branches: Pair<Branch>;
  protected readonly isCanceled: Pair<boolean> = [false, false];
  readonly #reasons: Pair<unknown> = [undefined, undefined];
  readonly #shouldReadAgain: Pair<boolean> = [false, false];
  readonly #canceled = Promise.withResolvers<void>();
  #isReading = false;

  constructor(stream: ReadableCore, make: (pull: Algorithm, cancel: Algorithm) => Branch) {
    this.stream = stream;
    this.lock(false);
    const branch = (side: number): Branch =>
      make(
        () => this.#pull(side),
        (reason) => this.#cancel(side, reason),
      ).start();
    this.branches = [branch(0), branch(1)];
  }

  protected abstract read(side: number): void;

  protected lock(isByob: boolean): void {
    if (this.reader?.isByob === isByob) return;
    this.reader?.release();
    const reader = (this.reader = new ReaderCore(this.stream, isByob));
    reader.closed.promise.catch((error) => {
      if (reader !== this.reader) return;
      for (const branch of this.branches) branch.error(error);
      this.ended();
    });
  }

  /** A microtask later, so that an error of the stream reaches the branches before the chunk does. */
  protected deliver(enqueue: () => void): void {
    void resolved().then(() => {
      this.#shouldReadAgain.fill(false);
      enqueue();
      this.#isReading = false;
      const side = this.#shouldReadAgain.indexOf(true);
      if (side >= 0) void this.#pull(side);
    });
  }

  protected ended(): void {
    this.#isReading = false;
    if (this.isCanceled.includes(false)) this.#canceled.resolve();
  }

  #pull(side: number): Promise<void> {
    if (this.#isReading) {
      this.#shouldReadAgain[side] = true;
    } else {
      this.#isReading = true;
      this.read(side);
    }
    return resolved();
  }

  #cancel(side: number, reason: unknown): Promise<void> {
    this.isCanceled[side] = true;
    this.#reasons[side] = reason;
    if (!this.isCanceled.includes(false)) this.#canceled.resolve(this.stream.cancel(this.#reasons));
    return this.#canceled.promise;
  }
}

class ValueTee extends Tee<ValueSource> {
  protected read(): void {
    this.reader.read({
      chunk: (value) => this.deliver(() => this.branches.forEach((branch) => branch.enqueue(value))),
      close: () => {
        for (const branch of this.branches) branch.close();
        this.ended();
      },
      error: () => this.ended(),
    });
  }
}

function copyOf({ buffer, byteOffset, byteLength }: View): Uint8Array<ArrayBuffer> {
  return new Uint8Array(buffer.slice(byteOffset, byteOffset + byteLength));
}

class ByteTee extends Tee<ByteSource> {
  protected read(side: number): void {
    const [own, other] = [this.branches[side], this.branches[1 - side]];
    const view = own.offer?.view;
    this.lock(Boolean(view));
    const chunk = (value: View): void =>
      this.deliver(() => {
        const copy = other.isOpen && copyOf(value);
        if (!view) own.enqueue(value);
        else if (own.isOpen) own.respondWith(value);
        if (copy) other.adopt(copy);
      });
    const close = (value?: View): void => {
      if (value && !this.isCanceled[side]) {
        own.close();
        own.respondWith(value);
      }
      for (const branch of this.branches) if (branch.isOpen) branch.end();
      this.ended();
    };
    const request = { chunk, close, error: () => this.ended() };
    if (view) (this.stream.source as ByteSource).serveInto(view, 1, request);
    else this.reader.read(request);
  }
}

export function tee(stream: ReadableCore): Pair<ReadableCore> {
  const { branches } =
    stream.source instanceof ByteSource
      ? new ByteTee(stream, (pull, cancel) => new ByteSource(new ReadableCore(), 0, pull, cancel))
      : new ValueTee(stream, (pull, cancel) => new ValueSource(new ReadableCore(), 1, pull, cancel));
  return [branches[0].stream, branches[1].stream];
}
