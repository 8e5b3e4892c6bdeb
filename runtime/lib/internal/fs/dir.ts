// `opendir`. The names of a folder are read when it is opened.

import type { Path } from "../bindings.ts";
import { coded } from "../errors.ts";
import { join } from "../../node/path.ts";
import { entriesOf } from "./folders.ts";
import { type Callback, deliver, report, requireCallback, withCallback, withPromise } from "./later.ts";
import { files, type Given, nameEncoding, optionsOf } from "./options.ts";
import type { Dirent } from "./status.ts";

export class Dir {
  #path: string;
  #encoding: string;
  #isRecursive: boolean;
  /** With the next one last, and `undefined` once it is closed. */
  #entries: Dirent[] | undefined;
  #folders: string[] = [];

  constructor(path: Path, given?: Given) {
    this.#path = files.pathText(path);
    this.#encoding = nameEncoding(given);
    this.#isRecursive = Boolean(optionsOf(given).recursive);
    this.#entries = entriesOf(path, this.#encoding, "opendir").reverse();
  }

  get path(): string {
    return this.#path;
  }

  #requireOpen(): Dirent[] {
    if (this.#entries === undefined) throw coded(Error, "ERR_DIR_CLOSED", "Directory handle was closed");
    return this.#entries;
  }

  readSync(): Dirent | null {
    while (this.#requireOpen().length === 0 && this.#folders.length > 0) {
      this.#entries = entriesOf(this.#folders.shift() as string, this.#encoding, "opendir").reverse();
    }
    const entry = this.#requireOpen().pop() ?? null;
    if (this.#isRecursive && entry?.isDirectory()) this.#folders.push(join(entry.parentPath, String(entry.name)));
    return entry;
  }

  read(callback?: Callback<Dirent | null>): Promise<Dirent | null> | void {
    const work = (): Dirent | null => this.readSync();
    return callback === undefined ? withPromise(work, []) : deliver(requireCallback(callback, "callback"), work);
  }

  closeSync(): void {
    this.#requireOpen();
    this.#entries = undefined;
  }

  close(callback?: Callback<void>): Promise<void> | void {
    const closed = withPromise(() => this.closeSync(), []);
    return callback === undefined ? closed : report(closed, requireCallback(callback, "callback"));
  }

  async *entries(): AsyncGenerator<Dirent> {
    try {
      for (let entry = await this.read(); entry; entry = await this.read()) yield entry;
    } finally {
      await this.close();
    }
  }

  [Symbol.asyncIterator](): AsyncGenerator<Dirent> {
    return this.entries();
  }

  [Symbol.dispose](): void {
    this.#entries = undefined;
  }

  async [Symbol.asyncDispose](): Promise<void> {
    this.#entries = undefined;
  }
}

export function opendirSync(path: Path, given?: Given): Dir {
  return new Dir(path, given);
}

export function opendir(...values: unknown[]): void {
  withCallback(opendirSync, values);
}
