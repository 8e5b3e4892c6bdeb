// `process.stdout` and `process.stderr` in a program that has streams, and `tty.WriteStream`.

import { binding } from "../bindings.ts";
import { Writable } from "../streams/writable.ts";
import { system } from "./binding.ts";

type Done = (error?: Error | null) => void;

/** A write returns once the system has taken it, so nothing ever waits in memory. */
class SyncWriteStream extends Writable {
  fd: number;
  readable: boolean = false;
  declare _isStdio?: boolean;

  constructor(fd: number) {
    super({ decodeStrings: false });
    this.fd = fd;
  }

  override _write(chunk: string | Uint8Array, encoding: string, done: Done): void {
    const name = typeof chunk === "string" ? encoding : undefined;
    if (this.fd === 1 || this.fd === 2) return done(system.writeOutput(this.fd, chunk, name));
    try {
      binding("filesBinding").writeWhole(this.fd, chunk, name);
    } catch (error) {
      return done(error as Error);
    }
    done();
  }

  /** A standard output stays open, and can be written again. */
  override _destroy(error: Error | null, done: Done): void {
    if (this.fd > 2) binding("filesBinding").closeFile(this.fd);
    done(error);
    if (this._isStdio) this._undestroy();
  }

  ref(): this {
    return this;
  }

  unref(): this {
    return this;
  }
}

export class WriteStream extends SyncWriteStream {
  declare columns: number;
  declare rows: number;

  constructor(fd: number) {
    super(fd);
    const size = system.terminalSize(fd);
    if (size) [this.columns, this.rows] = size;
  }

  _refreshSize(): void {
    const size = system.terminalSize(this.fd);
    if (!size || (size[0] === this.columns && size[1] === this.rows)) return;
    [this.columns, this.rows] = size;
    this.emit("resize");
  }
}

function terminalMembers(): object {
  const { clearLine, clearScreenDown, cursorTo, getColorDepth, getWindowSize, hasColors, moveCursor } =
    system.terminalMethods;
  return { isTTY: true, clearLine, clearScreenDown, cursorTo, getColorDepth, getWindowSize, hasColors, moveCursor };
}

Object.assign(WriteStream.prototype, terminalMembers());

export function openOutput(fd: number): SyncWriteStream {
  const stream = system.isTerminal(fd) ? new WriteStream(fd) : new SyncWriteStream(fd);
  if (stream instanceof WriteStream) system.watchSignal("SIGWINCH", () => stream._refreshSize());
  stream._isStdio = true;
  system.adoptOutput(fd, stream);
  return stream;
}
