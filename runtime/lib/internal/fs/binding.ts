// The natives of `runtime/files` that only `node:fs` uses.

import type { FilesBinding, Path } from "../bindings.ts";

export interface FileNatives extends FilesBinding {
  /** -1 for a named pipe that has no reader yet. */
  openWithoutWaiting(path: Path, flags: number, mode: number | string): number;
  /** These two give -1 where they would have to wait. */
  readIfReady(fd: number, view: ArrayBufferView, offset: number, length: number, position: number): number;
  writeIfReady(fd: number, view: ArrayBufferView, offset: number, length: number, position: number): number;
  /** Calls back once. It gives a ticket, which must then be given to `stopAwaiting`. */
  awaitDescriptor(fd: number, writes: boolean, callback: () => void): number;
  stopAwaiting(ticket: number): void;
  statVolume(path: Path): number[];
  changeMode(file: Path | number, mode: number | string, isLink?: boolean): void;
  changeOwner(file: Path | number, uid: number, gid: number, isLink?: boolean): void;
  changeTimes(file: Path | number, accessed: number, modified: number, isLink?: boolean): void;
  /** Each name, followed by the type bits of its mode, or by 0 if they are unknown. `call` is for errors. */
  readFolder(path: Path, encoding: unknown, call?: string): (string | Uint8Array | number)[];
  /** These three are on Linux only. */
  openNotifier(): number;
  addNotice(notifier: number, path: Path): number;
  removeNotice(notifier: number, notice: number): void;
}
