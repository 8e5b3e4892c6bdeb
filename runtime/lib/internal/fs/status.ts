// What the system records about a file.

import { host, requireNumber } from "../arguments.ts";
import type { Path } from "../bindings.ts";
import { constants, files } from "./options.ts";

interface StatOptions {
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

export class Dirent extends Typed {
  name: string | Uint8Array;
  parentPath: string;
  #type: number;

  constructor(name: string | Uint8Array, type: number, parentPath: string) {
    super();
    this.name = name;
    this.parentPath = parentPath;
    this.#type = type;
  }

  protected typeBits(): number {
    return this.#type;
  }
}

/** Where each time's seconds lie among the fields. Its nanoseconds follow. */
const TIMES = [10, 12, 14, 16];

export class Stats<T extends number | bigint = number> extends Typed {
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

  constructor(fields: T[], times: T[]) {
    super();
    [this.dev, this.mode, this.nlink, this.uid, this.gid, this.rdev, this.blksize, this.ino, this.size, this.blocks] =
      fields;
    [this.atimeMs, this.mtimeMs, this.ctimeMs, this.birthtimeMs] = times;
  }

  get atime(): Date {
    return new Date(Math.round(Number(this.atimeMs)));
  }

  get mtime(): Date {
    return new Date(Math.round(Number(this.mtimeMs)));
  }

  get ctime(): Date {
    return new Date(Math.round(Number(this.ctimeMs)));
  }

  get birthtime(): Date {
    return new Date(Math.round(Number(this.birthtimeMs)));
  }

  protected typeBits(): number {
    return Number(this.mode) & constants.S_IFMT;
  }
}

function toStats(fields: number[], options?: StatOptions): Stats<number | bigint> {
  if (!options?.bigint)
    return new Stats(
      fields,
      TIMES.map((at) => fields[at] * 1000 + fields[at + 1] / 1e6),
    );
  const times = TIMES.map((at) => BigInt(fields[at]) * 1_000_000_000n + BigInt(fields[at + 1]));
  const [atimeNs, mtimeNs, ctimeNs, birthtimeNs] = times;
  const stats = new Stats(
    fields.map(BigInt),
    times.map((time) => time / 1_000_000n),
  );
  return Object.assign(stats, { atimeNs, mtimeNs, ctimeNs, birthtimeNs });
}

export function statSync(path: Path, options?: StatOptions): Stats<number | bigint> | undefined {
  const fields = files.statPath(path, true, options?.throwIfNoEntry !== false);
  return fields && toStats(fields, options);
}

export function lstatSync(path: Path, options?: StatOptions): Stats<number | bigint> | undefined {
  const fields = files.statPath(path, false, options?.throwIfNoEntry !== false);
  return fields && toStats(fields, options);
}

export function fstatSync(fd: number, options?: StatOptions): Stats<number | bigint> {
  return toStats(files.statFile(fd), options);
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

export function chownSync(path: Path, uid: number, gid: number): void {
  files.changeOwner(path, uid, gid);
}

export function fchownSync(fd: number, uid: number, gid: number): void {
  files.changeOwner(requireNumber(fd, "fd"), uid, gid);
}

type Time = Date | number | string;

function seconds(time: Time): number {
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
