// Our end of one of a child's descriptors. It does what a `net.Socket` does there, without the rest of `node:net`.

import "../buffer/class.ts";
import { carryContext } from "../async/context.ts";
import { asBuffer } from "../buffer/bytes.ts";
import { systemError } from "../errors.ts";
import { DescriptorStream, PENDING } from "../io/stream.ts";
import { Duplex } from "../streams/duplex.ts";

type Done = (error?: Error | null) => void;

export class Pipe extends Duplex {
  /** There is none for a child that could not be started. */
  _handle: DescriptorStream | undefined;
  bytesRead: number = 0;
  bytesWritten: number = 0;
  #sample = asBuffer(new Uint8Array(0));
  #isLent = false;
  #onSent: Done | undefined;

  constructor(fd: number | undefined, readable: boolean) {
    super({ readable, allowHalfOpen: false });
    if (fd === undefined) return;
    const handle = (this._handle = new DescriptorStream(fd, true));
    handle.onData = carryContext((chunk: Uint8Array) => {
      this.bytesRead += chunk.length;
      if (!this.push(chunk)) handle.readStop();
    });
    handle.onEnd = carryContext((error?: Error) => (error ? this.destroy(error) : this.#finishInput()));
    handle.onDrain = (error) => this.#finishWrite(error);
    if (readable) this.read(0);
  }

  #finishInput(): void {
    this.push(null);
    this.read(0);
  }

  #finishWrite(error?: Error | null): void {
    const done = this.#onSent;
    this.#onSent = undefined;
    done?.(error);
  }

  /** Another child reads it from now on, so we must not. */
  lend(): void {
    this.#isLent = true;
    this._handle?.readStop();
  }

  /** A pipe that nobody reads would never close. */
  drainUnread(): void {
    if (this._handle === undefined) this.#finishInput();
    else if (this.#isLent) this.destroy();
    else if (this.readable) this.resume();
  }

  override _read(): void {
    if (!this.#isLent) this._handle?.readStart(this.#sample);
  }

  override _write(chunk: Uint8Array, _encoding: string, done: Done): void {
    const status = this._handle?.write(chunk) ?? 0;
    this.bytesWritten += chunk.length;
    if (status === PENDING) this.#onSent = carryContext(done);
    else done(status < 0 ? systemError(status, "write") : undefined);
  }

  override _final(done: Done): void {
    this._handle?.shutdown();
    done();
  }

  override _destroy(error: Error | null, done: Done): void {
    this._handle?.close();
    done(error);
    this.#finishWrite();
  }

  ref(): this {
    this._handle?.setReferenced(true);
    return this;
  }

  unref(): this {
    this._handle?.setReferenced(false);
    return this;
  }
}
