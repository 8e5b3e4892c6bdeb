import type { Path } from "../../internal/bindings.ts";
import type { Bytes } from "../../internal/buffer/bytes.ts";
import { notImplemented } from "../../internal/errors.ts";
import { removeLater as rm } from "../../internal/fs/callbacks.ts";
import { copyFileSync, type Data, truncateSync } from "../../internal/fs/content.ts";
import { copyLater as cp } from "../../internal/fs/copying.ts";
import { opendirSync } from "../../internal/fs/dir.ts";
import {
  linkSync,
  mkdirSync,
  mkdtempSync,
  nativeRealpathSync,
  readdirSync,
  readlinkSync,
  renameSync,
  rmdirSync,
  symlinkSync,
  unlinkSync,
} from "../../internal/fs/folders.ts";
import { FileHandle } from "../../internal/fs/handle.ts";
import { settle, withPromise } from "../../internal/fs/later.ts";
import { constants, type Given } from "../../internal/fs/options.ts";
import { globLater as glob } from "../../internal/fs/search.ts";
import {
  accessSync,
  type AnyStats,
  changeLinkMode,
  chmodSync,
  chownSync,
  lchownSync,
  lstatSync,
  lutimesSync,
  statfsSync,
  type StatOptions,
  statSync,
  utimesSync,
} from "../../internal/fs/status.ts";
import { type Chunks, chunksOf, openLater, readWhole, writeWhole } from "../../internal/fs/transfers.ts";
import { watchChanges as watch } from "../../internal/fs/watchers.ts";
import { resolve } from "../path.ts";

type File = Path | FileHandle;

export function access(...values: unknown[]): Promise<ReturnType<typeof accessSync>> {
  return withPromise(accessSync, values);
}

export function chmod(...values: unknown[]): Promise<ReturnType<typeof chmodSync>> {
  return withPromise(chmodSync, values);
}

export function chown(...values: unknown[]): Promise<ReturnType<typeof chownSync>> {
  return withPromise(chownSync, values);
}

export function copyFile(...values: unknown[]): Promise<ReturnType<typeof copyFileSync>> {
  return withPromise(copyFileSync, values);
}

export function lchown(...values: unknown[]): Promise<ReturnType<typeof lchownSync>> {
  return withPromise(lchownSync, values);
}

export function link(...values: unknown[]): Promise<ReturnType<typeof linkSync>> {
  return withPromise(linkSync, values);
}

export function lutimes(...values: unknown[]): Promise<ReturnType<typeof lutimesSync>> {
  return withPromise(lutimesSync, values);
}

export function mkdir(...values: unknown[]): Promise<ReturnType<typeof mkdirSync>> {
  return withPromise(mkdirSync, values);
}

export function mkdtemp(...values: unknown[]): Promise<ReturnType<typeof mkdtempSync>> {
  return withPromise(mkdtempSync, values);
}

export function opendir(...values: unknown[]): Promise<ReturnType<typeof opendirSync>> {
  return withPromise(opendirSync, values);
}

export function readdir(...values: unknown[]): Promise<ReturnType<typeof readdirSync>> {
  return withPromise(readdirSync, values);
}

export function readlink(...values: unknown[]): Promise<ReturnType<typeof readlinkSync>> {
  return withPromise(readlinkSync, values);
}

export function rename(...values: unknown[]): Promise<ReturnType<typeof renameSync>> {
  return withPromise(renameSync, values);
}

export function rmdir(...values: unknown[]): Promise<ReturnType<typeof rmdirSync>> {
  return withPromise(rmdirSync, values);
}

export function stat(...values: unknown[]): Promise<ReturnType<typeof statSync>> {
  return withPromise(statSync, values);
}

export function statfs(...values: unknown[]): Promise<ReturnType<typeof statfsSync>> {
  return withPromise(statfsSync, values);
}

export function symlink(...values: unknown[]): Promise<ReturnType<typeof symlinkSync>> {
  return withPromise(symlinkSync, values);
}

export function truncate(...values: unknown[]): Promise<ReturnType<typeof truncateSync>> {
  return withPromise(truncateSync, values);
}

export function unlink(...values: unknown[]): Promise<ReturnType<typeof unlinkSync>> {
  return withPromise(unlinkSync, values);
}

export function utimes(...values: unknown[]): Promise<ReturnType<typeof utimesSync>> {
  return withPromise(utimesSync, values);
}

export function lstat(path: Path, options?: StatOptions): Promise<AnyStats | undefined> {
  return withPromise(lstatSync, [path, { bigint: options?.bigint }]);
}

export function realpath(...values: unknown[]): Promise<string | Bytes> {
  return withPromise(nativeRealpathSync, values);
}

export async function lchmod(...values: unknown[]): Promise<void> {
  if (process.platform !== "darwin") throw notImplemented("lchmod()");
  return withPromise(changeLinkMode, values);
}

export async function mkdtempDisposable(prefix: Path, given?: Given): Promise<AsyncDisposable> {
  const path = await mkdtemp(prefix, given);
  // The working folder may have changed by then.
  const absolute = resolve(String(path));
  const remove = (): Promise<void> => rm(absolute, { recursive: true, force: true });
  return Object.assign(Object.create(null), { path, remove, [Symbol.asyncDispose]: remove });
}

export async function open(path: Path, flags?: string | number, mode?: string | number): Promise<FileHandle> {
  return new FileHandle(await settle<number>((callback) => openLater(path, flags, mode, callback)));
}

/** By its members, so that a program that opens no handle does not have the class. */
function isHandle(file: File): file is FileHandle {
  return typeof file === "object" && file !== null && "fd" in file && "readFile" in file;
}

export async function readFile(file: File, given?: Given): Promise<string | Bytes> {
  return isHandle(file) ? file.readFile(given) : readWhole(file, given);
}

export async function writeFile(file: File, data: Data | Chunks, given?: Given): Promise<void> {
  return isHandle(file) ? file.writeFile(data, given) : writeWhole(file, chunksOf(data), given, "w");
}

export async function appendFile(file: File, data: Data | Chunks, given?: Given): Promise<void> {
  return isHandle(file) ? file.writeFile(data, given) : writeWhole(file, chunksOf(data), given, "a");
}

export { constants, cp, glob, rm, watch };
export default {
  access,
  appendFile,
  chmod,
  chown,
  constants,
  copyFile,
  cp,
  glob,
  lchmod,
  lchown,
  link,
  lstat,
  lutimes,
  mkdir,
  mkdtemp,
  mkdtempDisposable,
  open,
  opendir,
  readdir,
  readFile,
  readlink,
  realpath,
  rename,
  rm,
  rmdir,
  stat,
  statfs,
  symlink,
  truncate,
  unlink,
  utimes,
  watch,
  writeFile,
};
