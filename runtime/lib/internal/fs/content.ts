// Reading and writing files.

import { host, requireInteger } from "../arguments.ts";
import type { Path } from "../bindings.ts";
import type { Bytes } from "../buffer/bytes.ts";
import { constants, files, type Given, openFlags, optionsOf, textOrBuffer } from "./options.ts";

type Data = string | ArrayBufferView;
type Position = number | bigint | null;

interface Span {
  offset?: number;
  length?: number;
  position?: Position;
}

const VIEWS = "an instance of Buffer, TypedArray, or DataView";

export function openSync(path: Path, flags?: string | number, mode?: string | number): number {
  return files.openFile(path, openFlags(flags ?? "r"), mode ?? 0o666);
}

export function closeSync(fd: number): void {
  files.closeFile(fd);
}

/** A descriptor is used as it is, and stays open. */
function withFile<T>(
  file: Path | number,
  flags: string | number,
  mode: string | number | undefined,
  use: (fd: number) => T,
): T {
  if (typeof file === "number") return use(file);
  const fd = openSync(file, flags, mode);
  try {
    return use(fd);
  } finally {
    files.closeFile(fd);
  }
}

export function readFileSync(file: Path | number, given?: Given): string | Bytes {
  const { encoding, flag } = optionsOf(given);
  return textOrBuffer(withFile(file, flag ?? "r", undefined, (fd) => files.readRest(fd, encoding)));
}

function writeWith(defaultFlag: string, file: Path | number, data: Data, given: Given): void {
  const { encoding, flag, mode, flush } = optionsOf(given);
  if (typeof data !== "string" && !ArrayBuffer.isView(data))
    host.refuseType("data", `of type string or ${VIEWS}`, data);
  withFile(file, flag || defaultFlag, mode, (fd) => {
    files.writeWhole(fd, data, encoding);
    if (flush) files.syncFile(fd);
  });
}

export function writeFileSync(file: Path | number, data: Data, given?: Given): void {
  writeWith("w", file, data, given);
}

export function appendFileSync(file: Path | number, data: Data, given?: Given): void {
  writeWith("a", file, data, given);
}

/** The offset, the length and the position, from arguments or from an object in place of the first. */
function spanOf(
  view: ArrayBufferView,
  first?: number | Span | null,
  length?: number,
  position?: Position,
): [number, number, number] {
  const given: Span = typeof first === "object" && first !== null ? first : { offset: first ?? 0, length, position };
  const offset = requireInteger(given.offset ?? 0, "offset", 0, Number.MAX_SAFE_INTEGER);
  const room = view.byteLength - offset;
  const count = Math.trunc(given.length ?? room);
  if (count < 0 || count > room) host.refuseRange("length", count < 0 ? ">= 0" : `<= ${room}`, count);
  const at = typeof given.position === "bigint" ? Number(given.position) : (given.position ?? -1);
  return [offset, count, requireInteger(at, "position", -1, Number.MAX_SAFE_INTEGER)];
}

export function readSync(
  fd: number,
  view: ArrayBufferView,
  offset?: number | Span | null,
  length?: number,
  position?: Position,
): number {
  if (!ArrayBuffer.isView(view)) host.refuseType("buffer", VIEWS, view);
  return files.readInto(fd, view, ...spanOf(view, offset, length, position));
}

/** After a string come the position and the encoding. */
export function writeSync(
  fd: number,
  data: Data,
  offset?: number | Span | null,
  length?: number | string,
  position?: Position,
): number {
  if (ArrayBuffer.isView(data)) {
    return files.writeFrom(
      fd,
      data,
      ...spanOf(data, offset, typeof length === "number" ? length : undefined, position),
    );
  }
  if (typeof data !== "string") host.refuseType("buffer", `of type string or ${VIEWS}`, data);
  const bytes = host.encodeText(data, host.isEncoding(length) ? length : undefined);
  return files.writeFrom(fd, bytes, 0, bytes.length, typeof offset === "number" ? offset : -1);
}

export function ftruncateSync(fd: number, length: number = 0): void {
  files.truncateFile(fd, requireInteger(length, "len", Number.MIN_SAFE_INTEGER, Number.MAX_SAFE_INTEGER));
}

export function truncateSync(path: Path, length?: number): void {
  withFile(path, "r+", undefined, (fd) => ftruncateSync(fd, length));
}

export function fsyncSync(fd: number): void {
  files.syncFile(fd);
}

export function fdatasyncSync(fd: number): void {
  files.syncFile(fd);
}

export function copyFileSync(from: Path, to: Path, mode: number = 0): void {
  files.copyFile(from, to, (mode & constants.COPYFILE_EXCL) !== 0);
}
