// What the system records about a file.

import { host, requireNumber } from "../arguments.ts";
import type { Path } from "../bindings.ts";
import { constants, files } from "./options.ts";

export interface StatOptions {
  bigint?: boolean;
  throwIfNoEntry?: boolean;
}

abstract class Typed {
  protected abstract typeBits(): number;

  isFile(): boolean {
    return this.typeBits() === constants.S_IFREG;
  }

  isDirectory(): boolean {
    return this.typeBits() === constants.S_IFDIR;
  }

  isSymbolicLink(): boolean {
    return this.typeBits() === constants.S_IFLNK;
  }

  isBlockDevice(): boolean {
    return this.typeBits() === constants.S_IFBLK;
  }

  isCharacterDevice(): boolean {
    return this.typeBits() === constants.S_IFCHR;
  }

  isFIFO(): boolean {
    return this.typeBits() === constants.S_IFIFO;
  }

  isSocket(): boolean {
    return this.typeBits() === constants.S_IFSOCK;
  }
}

const TYPE: unique symbol = Symbol("type");
/** The type bits of a mode for each of `UV_DIRENT_UNKNOWN` to `UV_DIRENT_BLOCK`. They are alike on every system. */
const DIRENT_BITS = [0, 0o100000, 0o40000, 0o120000, 0o10000, 0o140000, 0o20000, 0o60000];

export function direntType(bits: number): number {
  return Math.max(DIRENT_BITS.indexOf(bits), 0);
}

export class Dirent extends Typed {
  name: string | Uint8Array;
  parentPath: string;
  declare [TYPE]: number;

  constructor(name: string | Uint8Array, type: number, parentPath: string) {
    super();
    this.name = name;
    this.parentPath = parentPath;
    this[TYPE] = type;
  }

  protected typeBits(): number {
    return DIRENT_BITS[this[TYPE]];
  }
}

/** Where each time's seconds lie among the fields. Its nanoseconds follow. */
const TIMES = [10, 12, 14, 16];

/** Where the high half of the inode lies. The low half follows. */
const INODE = 18;

/** A date is made when it is first asked for, and is then a plain property. */
function keep(stats: object, name: string, value: Date): Date {
  Reflect.defineProperty(stats, name, { value, writable: true, enumerable: true, configurable: true });
  return value;
}

abstract class StatsBase<T extends number | bigint> extends Typed {
  dev: T;
  mode: T;
  nlink: T;
  uid: T;
  gid: T;
  rdev: T;
  blksize: T;
  ino: T;
  size: T;
  blocks: T;
  atimeMs: T;
  mtimeMs: T;
  ctimeMs: T;
  birthtimeMs: T;

  constructor(fields: T[] = [], times: T[] = []) {
    super();
    [this.dev, this.mode, this.nlink, this.uid, this.gid, this.rdev, this.blksize, this.ino, this.size, this.blocks] =
      fields;
    [this.atimeMs, this.mtimeMs, this.ctimeMs, this.birthtimeMs] = times;
  }

  get atime(): Date {
    return keep(this, "atime", new Date(Math.round(Number(this.atimeMs))));
  }

  set atime(value: Date) {
    keep(this, "atime", value);
  }

  get mtime(): Date {
    return keep(this, "mtime", new Date(Math.round(Number(this.mtimeMs))));
  }

  set mtime(value: Date) {
    keep(this, "mtime", value);
  }

  get ctime(): Date {
    return keep(this, "ctime", new Date(Math.round(Number(this.ctimeMs))));
  }

  set ctime(value: Date) {
    keep(this, "ctime", value);
  }

  get birthtime(): Date {
    return keep(this, "birthtime", new Date(Math.round(Number(this.birthtimeMs))));
  }

  set birthtime(value: Date) {
    keep(this, "birthtime", value);
  }

  protected typeBits(): number {
    return Number(this.mode) & constants.S_IFMT;
  }
}

export class Stats extends StatsBase<number> {}

class BigIntStats extends StatsBase<bigint> {}

export type AnyStats = Stats | BigIntStats;

export function toStats(fields: number[], options?: StatOptions): AnyStats {
  if (!options?.bigint)
    return new Stats(
      fields,
      TIMES.map((at) => fields[at] * 1000 + fields[at + 1] / 1e6),
    );
  const times = TIMES.map((at) => BigInt(fields[at]) * 1_000_000_000n + BigInt(fields[at + 1]));
  const [atimeNs, mtimeNs, ctimeNs, birthtimeNs] = times;
  const stats = new BigIntStats(
    fields.map(BigInt),
    times.map((time) => time / 1_000_000n),
  );
  stats.ino = BigInt(fields[INODE]) * 0x1_0000_0000n + BigInt(fields[INODE + 1]);
  return Object.assign(stats, { atimeNs, mtimeNs, ctimeNs, birthtimeNs });
}

export function statSync(path: Path, options?: StatOptions): AnyStats | undefined {
  const fields = files.statPath(path, true, options?.throwIfNoEntry !== false);
  return fields && toStats(fields, options);
}

export function lstatSync(path: Path, options?: StatOptions): AnyStats | undefined {
  const fields = files.statPath(path, false, options?.throwIfNoEntry !== false);
  return fields && toStats(fields, options);
}

export function fstatSync(fd: number, options?: StatOptions): AnyStats {
  return toStats(files.statFile(fd), options);
}

class StatFs {
  type: number | bigint;
  bsize: number | bigint;
  frsize: number | bigint;
  blocks: number | bigint;
  bfree: number | bigint;
  bavail: number | bigint;
  files: number | bigint;
  ffree: number | bigint;

  constructor(fields: (number | bigint)[]) {
    [this.type, this.bsize, this.frsize, this.blocks, this.bfree, this.bavail, this.files, this.ffree] = fields;
  }
}

export function statfsSync(path: Path, options?: StatOptions): StatFs {
  const fields = files.statVolume(path);
  return new StatFs(options?.bigint ? fields.map(BigInt) : fields);
}

/** The type bits of the mode, or 0 if there is no such file. */
export function typeAt(path: Path, followsLink: boolean): number {
  return (files.statPath(path, followsLink, false)?.[1] ?? 0) & constants.S_IFMT;
}

export function existsSync(path: Path): boolean {
  return files.pathExists(path);
}

export function accessSync(path: Path, mode?: number): void {
  files.checkAccess(path, mode ?? constants.F_OK);
}

export function chmodSync(path: Path, mode: number | string): void {
  files.changeMode(path, mode);
}

export function fchmodSync(fd: number, mode: number | string): void {
  files.changeMode(requireNumber(fd, "fd"), mode);
}

export function changeLinkMode(path: Path, mode: number | string): void {
  files.changeMode(path, mode, true);
}

/** Only macOS has modes for links, and packages test for the function. */
export const lchmodSync: typeof changeLinkMode | undefined = process.platform === "darwin" ? changeLinkMode : undefined;

export function lchownSync(path: Path, uid: number, gid: number): void {
  files.changeOwner(path, uid, gid, true);
}

export function chownSync(path: Path, uid: number, gid: number): void {
  files.changeOwner(path, uid, gid);
}

export function fchownSync(fd: number, uid: number, gid: number): void {
  files.changeOwner(requireNumber(fd, "fd"), uid, gid);
}

type Time = Date | number | string;

export function seconds(time: Time): number {
  if (time instanceof Date) return time.getTime() / 1000;
  if (typeof time === "string" && !Number.isNaN(Number(time))) return Number(time);
  if (typeof time === "number" && Number.isFinite(time)) return time < 0 ? Date.now() / 1000 : time;
  return host.refuseType("time", "an instance of Date or an Time in seconds", time);
}

export function utimesSync(path: Path, accessed: Time, modified: Time): void {
  files.changeTimes(path, seconds(accessed), seconds(modified));
}

export function futimesSync(fd: number, accessed: Time, modified: Time): void {
  files.changeTimes(requireNumber(fd, "fd"), seconds(accessed), seconds(modified));
}

export function lutimesSync(path: Path, accessed: Time, modified: Time): void {
  files.changeTimes(path, seconds(accessed), seconds(modified), true);
}
