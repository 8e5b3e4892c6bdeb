// The forms of `node:fs` that take a callback.

import type { Path } from "../bindings.ts";
import { asBuffer } from "../buffer/bytes.ts";
import {
  copyFileSync,
  type Data,
  fdatasyncSync,
  fsyncSync,
  ftruncateSync,
  gather,
  type Piece,
  pieceOf,
  positionOf,
  requireData,
  requireView,
  roomFor,
  scatter,
  type Span,
  spanOf,
  truncateSync,
} from "./content.ts";
import {
  linkSync,
  mkdirSync,
  mkdtempSync,
  nativeRealpathSync,
  readdirSync,
  readlinkSync,
  realpathSync,
  renameSync,
  rmSync,
  rmdirSync,
  symlinkSync,
  unlinkSync,
} from "./folders.ts";
import { type Callback, deliver, nextTurn, report, requireCallback, takeCallback, withCallback } from "./later.ts";
import { files, type Given, type Options } from "./options.ts";
import {
  accessSync,
  changeLinkMode,
  chmodSync,
  chownSync,
  fchmodSync,
  fchownSync,
  fstatSync,
  futimesSync,
  lchownSync,
  lstatSync,
  lutimesSync,
  statSync,
  statfsSync,
  utimesSync,
  type StatOptions,
} from "./status.ts";
import { openLater, readLater, readWhole, writeLater, writeWhole } from "./transfers.ts";

const PROMISIFIED: unique symbol = Symbol.for("nodejs.util.promisify.custom");
const DEFAULT_READ = 16 * 1024;

export function access(...values: unknown[]): void {
  withCallback(accessSync, values);
}

export function chmod(...values: unknown[]): void {
  withCallback(chmodSync, values);
}

export function chown(...values: unknown[]): void {
  withCallback(chownSync, values);
}

export function copyFile(...values: unknown[]): void {
  withCallback(copyFileSync, values);
}

export function fchmod(...values: unknown[]): void {
  withCallback(fchmodSync, values);
}

export function fchown(...values: unknown[]): void {
  withCallback(fchownSync, values);
}

export function fdatasync(...values: unknown[]): void {
  withCallback(fdatasyncSync, values);
}

export function fstat(...values: unknown[]): void {
  withCallback(fstatSync, values);
}

export function fsync(...values: unknown[]): void {
  withCallback(fsyncSync, values);
}

export function ftruncate(...values: unknown[]): void {
  withCallback(ftruncateSync, values);
}

export function futimes(...values: unknown[]): void {
  withCallback(futimesSync, values);
}

export function lchown(...values: unknown[]): void {
  withCallback(lchownSync, values);
}

export function link(...values: unknown[]): void {
  withCallback(linkSync, values);
}

export function lutimes(...values: unknown[]): void {
  withCallback(lutimesSync, values);
}

export function mkdir(...values: unknown[]): void {
  withCallback(mkdirSync, values);
}

export function mkdtemp(...values: unknown[]): void {
  withCallback(mkdtempSync, values);
}

export function readdir(...values: unknown[]): void {
  withCallback(readdirSync, values);
}

export function readlink(...values: unknown[]): void {
  withCallback(readlinkSync, values);
}

export function rename(...values: unknown[]): void {
  withCallback(renameSync, values);
}

export function rmdir(...values: unknown[]): void {
  withCallback(rmdirSync, values);
}

export function statfs(...values: unknown[]): void {
  withCallback(statfsSync, values);
}

export function symlink(...values: unknown[]): void {
  withCallback(symlinkSync, values);
}

export function truncate(...values: unknown[]): void {
  withCallback(truncateSync, values);
}

export function unlink(...values: unknown[]): void {
  withCallback(unlinkSync, values);
}

export function utimes(...values: unknown[]): void {
  withCallback(utimesSync, values);
}

export function stat(...values: unknown[]): void {
  withCallback(statSync, values);
}

export function lstat(...values: unknown[]): void {
  withCallback((path: Path, options?: StatOptions) => lstatSync(path, { bigint: options?.bigint }), values);
}

export const lchmod: ((...values: unknown[]) => void) | undefined =
  process.platform === "darwin" ? (...values) => withCallback(changeLinkMode, values) : undefined;

export function realpath(...values: unknown[]): void {
  withCallback(realpathSync, values);
}
realpath.native = (...values: unknown[]): void => withCallback(nativeRealpathSync, values);

/** As in Node, the file is still there when the call returns. */
export async function removeLater(path: Path, options?: Options): Promise<void> {
  await nextTurn();
  rmSync(path, options);
}

export function rm(path: Path, ...values: unknown[]): void {
  const callback = takeCallback(values);
  files.pathText(path);
  report(removeLater(path, values[0] as Options), callback);
}

export function exists(path: Path, callback: (exists: boolean) => void): void {
  requireCallback(callback);
  deliver(
    (_, isThere) => callback(isThere === true),
    () => files.pathExists(path),
  );
}
exists[PROMISIFIED] = (path: Path): Promise<boolean> => new Promise((resolve) => exists(path, resolve));

export function open(path: Path, ...values: unknown[]): void {
  const callback = takeCallback(values);
  openLater(path, values[0], values[1], callback);
}

function rethrow(error: Error | null): void {
  if (error) throw error;
}

export function close(fd: number, callback: Callback = rethrow): void {
  deliver(requireCallback(callback), () => files.closeFile(fd));
}

/** From the arguments of `read`, where the buffer may stand among the options or be left out. */
export function pieceToFill([first, offset, length, position]: unknown[]): Piece {
  const isOptions = first == null || (typeof first === "object" && !ArrayBuffer.isView(first));
  if (!isOptions) {
    const view = requireView(first);
    return [view, ...spanOf(view, offset as number, length as number, position as number)];
  }
  const options = (first ?? {}) as Span & { buffer?: unknown };
  const view = requireView(options.buffer ?? asBuffer(new Uint8Array(DEFAULT_READ)));
  return [view, ...spanOf(view, options)];
}

/** These four give a count and the data, which `util.promisify` puts in one object. */
function promisified(start: (fd: number, ...values: any[]) => void, countKey: string, dataKey: string) {
  return (fd: number, ...values: unknown[]): Promise<object> =>
    new Promise((resolve, reject) => {
      const callback: Callback = (error, count, data) =>
        error ? reject(error) : resolve({ [countKey]: count, [dataKey]: data });
      start(fd, ...values, callback);
    });
}

export function read(fd: number, ...values: unknown[]): void {
  const callback = takeCallback(values);
  const piece = pieceToFill(values);
  readLater(fd, piece, (error, count) => callback(error, count ?? 0, piece[0]));
}
read[PROMISIFIED] = promisified(read, "bytesRead", "buffer");

export function write(fd: number, data: Data, ...values: unknown[]): void {
  const callback = takeCallback(values);
  writeLater(fd, pieceOf(data, ...values), (error, count) => callback(error, count ?? 0, data));
}
write[PROMISIFIED] = promisified(write, "bytesWritten", "buffer");

export function readv(fd: number, views: ArrayBufferView[], ...values: unknown[]): void {
  const [whole, callback] = [roomFor(views), takeCallback(values)];
  readLater(fd, [whole, 0, whole.length, positionOf(values[0])], (error, count) => {
    callback(error, scatter(whole, count ?? 0, views), views);
  });
}
readv[PROMISIFIED] = promisified(readv, "bytesRead", "buffers");

export function writev(fd: number, views: ArrayBufferView[], ...values: unknown[]): void {
  const [whole, callback] = [gather(views), takeCallback(values)];
  writeLater(fd, [whole, 0, whole.length, positionOf(values[0])], (error, count) => callback(error, count ?? 0, views));
}
writev[PROMISIFIED] = promisified(writev, "bytesWritten", "buffer");

export function readFile(file: Path | number, ...values: unknown[]): void {
  const callback = takeCallback(values);
  report(readWhole(file, values[0] as Given), callback);
}

export function writeFile(file: Path | number, data: Data, ...values: unknown[]): void {
  const callback = takeCallback(values);
  report(writeWhole(file, [requireData(data, "data")], values[0] as Given, "w"), callback);
}

export function appendFile(file: Path | number, data: Data, ...values: unknown[]): void {
  const callback = takeCallback(values);
  report(writeWhole(file, [requireData(data, "data")], values[0] as Given, "a"), callback);
}
