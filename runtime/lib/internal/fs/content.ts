// Reading and writing files.

import { host, requireInteger } from "../arguments.ts";
import type { Path } from "../bindings.ts";
import type { Bytes } from "../buffer/bytes.ts";
import { constants, files, type Given, openFlags, optionsOf, textOrBuffer } from "./options.ts";

export type Data = string | ArrayBufferView;
export type Position = number | bigint | null;

export interface Span {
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

export function requireData(data: unknown, name: string): Data {
  const isData = typeof data === "string" || ArrayBuffer.isView(data);
  return isData ? data : host.refuseType(name, `of type string or ${VIEWS}`, data);
}

export function requireView(view: unknown): ArrayBufferView {
  return ArrayBuffer.isView(view) ? view : host.refuseType("buffer", VIEWS, view);
}

function writeWith(defaultFlag: string, file: Path | number, data: Data, given: Given): void {
  const { encoding, flag, mode, flush } = optionsOf(given);
  requireData(data, "data");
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
export function spanOf(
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
  return files.readInto(fd, requireView(view), ...spanOf(view, offset, length, position));
}

/** A view, with the offset, the length and the position. */
export type Piece = [view: ArrayBufferView, offset: number, length: number, position: number];

/** From the arguments of `write`. After a string come the position and the encoding. */
export function pieceOf(data: Data, offset?: unknown, length?: unknown, position?: unknown): Piece {
  if (typeof requireData(data, "buffer") === "string") {
    const bytes = host.encodeText(data as string, host.isEncoding(length) ? length : undefined);
    return [bytes, 0, bytes.length, positionOf(offset)];
  }
  const view = data as ArrayBufferView;
  const count = typeof length === "number" ? length : undefined;
  return [view, ...spanOf(view, offset as number | Span, count, positionOf(position))];
}

export function positionOf(given: unknown): number {
  return typeof given === "number" || typeof given === "bigint" ? Number(given) : -1;
}

export function writeSync(fd: number, data: Data, offset?: unknown, length?: unknown, position?: Position): number {
  return files.writeFrom(fd, ...pieceOf(data, offset, length, position));
}

export function bytesOf(view: ArrayBufferView): Uint8Array {
  return new Uint8Array(view.buffer, view.byteOffset, view.byteLength);
}

/** Room for all the views, so that one call can move them. */
export function roomFor(views: ArrayBufferView[]): Uint8Array {
  if (!Array.isArray(views) || !views.every((view) => ArrayBuffer.isView(view))) {
    host.refuseType("buffers", "an ArrayBufferView[]", views);
  }
  return new Uint8Array(views.reduce((total, view) => total + view.byteLength, 0));
}

export function gather(views: ArrayBufferView[]): Uint8Array {
  const whole = roomFor(views);
  let offset = 0;
  for (const view of views) {
    whole.set(bytesOf(view), offset);
    offset += view.byteLength;
  }
  return whole;
}

export function scatter(whole: Uint8Array, count: number, views: ArrayBufferView[]): number {
  let offset = 0;
  for (const view of views) {
    bytesOf(view).set(whole.subarray(offset, Math.min(count, offset + view.byteLength)));
    offset += view.byteLength;
  }
  return count;
}

export function readvSync(fd: number, views: ArrayBufferView[], position?: Position): number {
  const whole = roomFor(views);
  return scatter(whole, files.readInto(fd, whole, 0, whole.length, positionOf(position)), views);
}

export function writevSync(fd: number, views: ArrayBufferView[], position?: Position): number {
  const whole = gather(views);
  return files.writeFrom(fd, whole, 0, whole.length, positionOf(position));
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
