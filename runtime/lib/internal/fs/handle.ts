// `FileHandle`. Its methods that need streams are in `additions/`.

import type { Bytes } from "../buffer/bytes.ts";
import { EventEmitter } from "../events/emitter.ts";
import { pieceToFill, readv, writev } from "./callbacks.ts";
import { type Data, fsyncSync, ftruncateSync, pieceOf } from "./content.ts";
import { settle, withPromise } from "./later.ts";
import { files, type Given } from "./options.ts";
import { type AnyStats, fchmodSync, fchownSync, fstatSync, futimesSync, type StatOptions } from "./status.ts";
import { type Chunks, chunksOf, readLater, readWhole, writeLater, writeWhole } from "./transfers.ts";

type Views = ArrayBufferView[];

function record<T extends object>(fields: T): T {
  return Object.assign(Object.create(null), fields);
}

export class FileHandle extends EventEmitter {
  #fd: number;
  #closed: Promise<void> | undefined;
  /** The descriptor is not closed under these, or its number could come to mean another file. */
  #operations = new Set<Promise<unknown>>();

  constructor(fd: number) {
    super();
    this.#fd = fd;
  }

  get fd(): number {
    return this.#fd;
  }

  async #use<T>(syscall: string, start: (fd: number) => Promise<T>): Promise<T> {
    if (this.#fd < 0) throw Object.assign(new Error("file closed"), { code: "EBADF", syscall });
    const operation = start(this.#fd);
    this.#operations.add(operation);
    try {
      return await operation;
    } finally {
      this.#operations.delete(operation);
    }
  }

  #call<T>(syscall: string, work: (...values: any[]) => T, values: unknown[]): Promise<T> {
    return this.#use(syscall, (fd) => withPromise(work, [fd, ...values]));
  }

  chmod(mode: number | string): Promise<void> {
    return this.#call("fchmod", fchmodSync, [mode]);
  }

  chown(uid: number, gid: number): Promise<void> {
    return this.#call("fchown", fchownSync, [uid, gid]);
  }

  datasync(): Promise<void> {
    return this.#call("fdatasync", fsyncSync, []);
  }

  sync(): Promise<void> {
    return this.#call("fsync", fsyncSync, []);
  }

  stat(options?: StatOptions): Promise<AnyStats> {
    return this.#call("fstat", fstatSync, [options]);
  }

  truncate(length?: number): Promise<void> {
    return this.#call("ftruncate", ftruncateSync, [length]);
  }

  utimes(accessed: unknown, modified: unknown): Promise<void> {
    return this.#call("futimes", futimesSync, [accessed, modified]);
  }

  read(...values: unknown[]): Promise<{ bytesRead: number; buffer: ArrayBufferView }> {
    return this.#use("read", async (fd) => {
      const piece = pieceToFill(values);
      return record({ bytesRead: await settle<number>((done) => readLater(fd, piece, done)), buffer: piece[0] });
    });
  }

  readv(buffers: Views, position?: number | null): Promise<{ bytesRead: number; buffers: Views }> {
    return this.#use("readv", async (fd) => {
      return record({ bytesRead: await settle<number>((done) => readv(fd, buffers, position, done)), buffers });
    });
  }

  write(buffer: Data, ...values: unknown[]): Promise<{ bytesWritten: number; buffer: Data }> {
    return this.#use("write", async (fd) => {
      const piece = pieceOf(buffer, ...values);
      return record({ bytesWritten: await settle<number>((done) => writeLater(fd, piece, done)), buffer });
    });
  }

  writev(buffers: Views, position?: number | null): Promise<{ bytesWritten: number; buffers: Views }> {
    return this.#use("writev", async (fd) => {
      return record({ bytesWritten: await settle<number>((done) => writev(fd, buffers, position, done)), buffers });
    });
  }

  readFile(given?: Given): Promise<string | Bytes> {
    return this.#use("readFile", (fd) => readWhole(fd, given));
  }

  writeFile(data: Data | Chunks, given?: Given): Promise<void> {
    return this.#use("writeFile", (fd) => writeWhole(fd, chunksOf(data), given, "w"));
  }

  appendFile(data: Data | Chunks, given?: Given): Promise<void> {
    return this.writeFile(data, given);
  }

  close = (): Promise<void> => {
    if (this.#closed === undefined) {
      const fd = this.#fd;
      this.#fd = -1;
      this.#closed = Promise.allSettled(this.#operations).then(() => withPromise(files.closeFile, [fd]));
      this.emit("close");
    }
    return this.#closed;
  };

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }
}
