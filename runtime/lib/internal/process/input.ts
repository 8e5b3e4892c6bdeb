// `process.stdin`, and `tty.ReadStream`.

import "../buffer/class.ts";
import { asBuffer } from "../buffer/bytes.ts";
import { DescriptorStream } from "../io/stream.ts";
import { Readable } from "../streams/readable.ts";
import { system } from "./binding.ts";

/**
 * A file, a pipe, a socket or a terminal. It does not read ahead while it is paused, so the program can end, and a
 * child that shares the descriptor gets what is typed.
 */
export class Input extends Readable {
  fd: number;
  bytesRead: number = 0;
  #source: DescriptorStream | undefined;
  #sample = asBuffer(new Uint8Array(0));
  #isReferenced = true;
  #hasRoom = false;
  /** `read` has been called since the last pause. */
  #isPulled = false;

  constructor(fd: number, options?: object) {
    super(options);
    this.fd = fd;
  }

  #open(): DescriptorStream {
    const source = new DescriptorStream(this.fd);
    source.setReferenced(this.#isReferenced);
    source.onData = (chunk) => {
      this.#hasRoom = false;
      this.bytesRead += chunk.length;
      if (this.push(chunk)) this.#hasRoom = true;
      this.#update();
    };
    source.onEnd = (error?: NodeJS.ErrnoException) => {
      // An input that is a folder is empty. So is one that was closed, whose number the poller may have taken.
      if (error && !["EISDIR", "EBADF", "EINVAL", "ENXIO"].includes(error.code as string)) this.destroy(error);
      else this.push(null);
      this.#hasRoom = false;
    };
    return source;
  }

  #update(): void {
    const isPaused = this.readableFlowing === false && !this.#isPulled && this.listenerCount("readable") === 0;
    if (this.destroyed) return;
    if (this.#hasRoom && !isPaused) (this.#source ??= this.#open()).readStart(this.#sample);
    else this.#source?.readStop();
  }

  override _read(): void {
    this.#hasRoom = true;
    this.#update();
  }

  override read(size?: number): any {
    if (this.readableFlowing === false && size !== 0) this.#isPulled = true;
    const chunk = super.read(size);
    this.#update();
    return chunk;
  }

  override pause(): this {
    super.pause();
    this.#isPulled = false;
    this.#update();
    return this;
  }

  override resume(): this {
    super.resume();
    this.#update();
    return this;
  }

  override on(event: string | symbol, listener: (...values: any[]) => void): this {
    super.on(event, listener);
    this.#update();
    return this;
  }

  override _destroy(error: Error | null, done: (error: Error | null) => void): void {
    this.#source?.close();
    done(error);
  }

  /** In Node it is a socket, whose writing side has nothing to end. */
  end(): this {
    return this;
  }

  ref(): this {
    this.#source?.setReferenced(true);
    this.#isReferenced = true;
    return this;
  }

  unref(): this {
    this.#source?.setReferenced(false);
    this.#isReferenced = false;
    return this;
  }
}

export class ReadStream extends Input {
  isRaw: boolean = false;
  isTTY: boolean = true;

  constructor(fd: number, options?: object) {
    super(fd, { highWaterMark: 0, ...options });
  }

  setRawMode(isRaw: unknown): this {
    try {
      system.setRawInput(this.fd, Boolean(isRaw));
      this.isRaw = Boolean(isRaw);
    } catch (error) {
      this.emit("error", error);
    }
    return this;
  }
}
