// Bytes in both directions, with no use of `node:stream`.

import { DATA, DRAIN, END, io, type NativeStream, systemError } from "./binding.ts";

/** What `write` gives when the data is kept, to be sent later. `onDrain` follows. */
export const PENDING = 1;

/** A descriptor, or TLS over another channel. Its callbacks come from the event loop, and never after `close`. */
export interface Channel {
  /** -1 if there is none. */
  readonly fd: number;
  onData: (chunk: Uint8Array) => void;
  /** The input has ended, with an error if reading failed. */
  onEnd: (error?: Error) => void;
  /** All that was pending has been sent, or has failed. */
  onDrain: (error?: Error) => void;
  /** Chunks are of the class of `like`, so an empty `Buffer` asks for buffers. */
  readStart(like?: Uint8Array): void;
  readStop(): void;
  /** Keeps data to go out with the next `write`, and gives its length in bytes. Text is UTF-8 unless `isLatin1`. */
  queue(data: string | Uint8Array, isLatin1?: boolean): number;
  /** Gives 0 if everything has been sent, `PENDING`, or the negative of an `errno`. The data is not used afterwards. */
  write(data?: string | Uint8Array, isLatin1?: boolean): number;
  /** Ends the sending side of a socket, when nothing is pending. After `PENDING` and `onDrain`, call it again. */
  shutdown(): number;
  /** Drops what is pending. */
  close(): void;
  /** Whether reading keeps the program alive, as it does at first. */
  setReferenced(isReferenced: boolean): void;
}

export function ignore(): void {}

function dispatch(this: DescriptorStream, event: number, value: any): void {
  if (event === DATA) this.onData(value);
  else if (event === END) this.onEnd(value < 0 ? systemError(value, "read") : undefined);
  else if (event === DRAIN) this.onDrain(value < 0 ? systemError(value, "write") : undefined);
  else this.onSocket(value);
}

/** A socket, a pipe, a terminal or a file. Descriptors 0 to 2 keep their flags and are never closed. */
export class DescriptorStream implements Channel {
  fd: number;
  onData: (chunk: Uint8Array) => void = ignore;
  onEnd: (error?: Error) => void = ignore;
  onDrain: (error?: Error) => void = ignore;
  /** It gets the status of a connection, or each descriptor that a listening socket accepts. */
  onSocket: (status: number) => void = ignore;
  private readonly native: NativeStream;

  constructor(fd: number, isNonBlocking: boolean = false) {
    const native = io.streamOpen(fd, isNonBlocking, this as DescriptorStream, dispatch);
    if (typeof native === "number") throw systemError(native, "open");
    this.fd = fd;
    this.native = native;
  }

  awaitConnection(onConnect: (status: number) => void): void {
    this.onSocket = onConnect;
    io.streamAwaitConnection(this.native);
  }

  acceptConnections(onConnection: (fd: number) => void): void {
    this.onSocket = onConnection;
    io.streamAccept(this.native);
  }

  readStart(like?: Uint8Array): void {
    io.streamRead(this.native, like);
  }

  readStop(): void {
    io.streamPause(this.native);
  }

  queue(data: string | Uint8Array, isLatin1: boolean = false): number {
    return io.streamQueue(this.native, data, isLatin1);
  }

  write(data?: string | Uint8Array, isLatin1: boolean = false): number {
    return io.streamWrite(this.native, data, isLatin1);
  }

  /** The bytes that have not been sent. */
  get backlog(): number {
    return io.streamBacklog(this.native);
  }

  shutdown(): number {
    return io.streamShutDown(this.native);
  }

  close(): void {
    this.fd = -1;
    io.streamClose(this.native);
  }

  setReferenced(isReferenced: boolean): void {
    io.streamReference(this.native, isReferenced);
  }
}
