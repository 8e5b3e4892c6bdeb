// The natives of `runtime/host/src/binding.rs` and `runtime/files`. Each is linked only if its name occurs in the
// program, so their names are ones that programs are unlikely to use for anything else.

export type Path = string | Uint8Array | URL;
/** Text in the encoding that was asked for, or bytes if none was. */
type Content = string | Uint8Array;

export interface HostBinding {
  refuseType(name: string, expected: string, actual: unknown): never;
  refuseValue(name: string, reason: string, actual: unknown): never;
  refuseRange(name: string, range: string, actual: unknown): never;
  /** The value as `console.log` shows it inside an array. */
  showValue(value: unknown): string;
  formatValues(options: object | undefined, ...values: unknown[]): string;
  /** In the columns of a terminal. */
  textWidth(text: string): number;
  tableText(data: unknown, columns: unknown): unknown;
  durationText(milliseconds: number): string;
  explainErrno(errno: number): [code: string, description: string];
  isEncoding(name: unknown): boolean;
  encodeText(text: string, encoding: unknown): Uint8Array<ArrayBuffer>;
  decodeText(bytes: Uint8Array, encoding: unknown, start: number, end: number): string;
}

export interface FilesBinding {
  fileConstants: typeof import("node:fs").constants;
  openFile(path: Path, flags: number, mode: number | string): number;
  closeFile(fd: number): void;
  readInto(fd: number, view: ArrayBufferView, offset: number, length: number, position: number): number;
  readRest(fd: number, encoding: unknown): Content;
  writeFrom(fd: number, view: ArrayBufferView, offset: number, length: number, position: number): number;
  writeWhole(fd: number, data: string | ArrayBufferView, encoding: unknown): void;
  truncateFile(fd: number, length: number): void;
  syncFile(fd: number): void;
  copyFile(from: Path, to: Path, exclusive: boolean): void;
  statPath(path: Path, followsLink: boolean, mustExist: boolean): number[] | undefined;
  statFile(fd: number): number[];
  pathExists(path: Path): boolean;
  checkAccess(path: Path, mode: number): void;
  changeMode(file: Path | number, mode: number | string): void;
  changeOwner(file: Path | number, uid: number, gid: number): void;
  changeTimes(file: Path | number, accessed: number, modified: number): void;
  makeFolder(path: Path, mode: number | string): void;
  makeTemporaryFolder(prefix: Path, encoding: unknown): Content;
  removeFolder(path: Path): void;
  removeFile(path: Path): void;
  renamePath(from: Path, to: Path): void;
  makeLink(existing: Path, path: Path): void;
  makeSymlink(target: Path, path: Path): void;
  readSymlink(path: Path, encoding: unknown): Content;
  realPath(path: Path, encoding: unknown): Content;
  /** Each name, followed by the type bits of its mode, or by 0 if they are unknown. */
  readFolder(path: Path, encoding: unknown): (Content | number)[];
  pathText(path: Path): string;
}

export interface MachineBinding {
  signalNumbers: Record<string, number>;
  errorNumbers: Record<string, number>;
  systemNames(): { type: string; hostname: string; release: string; version: string; machine: string };
  currentUser(): { uid: number; gid: number; username: string; homedir: string; shell: string | null };
  processorCount(): number;
  usableProcessors(): number;
  totalMemory(): number;
  freeMemory(): number;
  secondsSinceBoot(): number;
  loadAverages(): number[];
  /** Each has `name`, `family`, `address`, `netmask`, `prefix`, `scopeid` and `internal`. */
  interfaceAddresses(): Record<string, any>[];
  readPriority(pid: number): [priority: number, errno: number];
  /** Gives an `errno`, or 0. */
  writePriority(pid: number, priority: number): number;
}

export function binding(name: "hostBinding"): HostBinding;
export function binding(name: "filesBinding"): FilesBinding;
export function binding(name: "machineBinding"): MachineBinding;
export function binding(name: string): unknown {
  return (process as unknown as { _linkedBinding(name: string): unknown })._linkedBinding(name);
}
