// ChadScript's `fs`, which never throws.

import { appendFileSync, copyFileSync, type Data, readFileSync, writeFileSync } from "../internal/fs/content.ts";
import { mkdirSync, readdirSync } from "../internal/fs/folders.ts";
import { withPromise } from "../internal/fs/later.ts";
import { constants, files } from "../internal/fs/options.ts";

interface Status {
  size: number;
  isFile(): boolean;
  isDirectory(): boolean;
}

function attempt<T>(work: () => T, fallback: T): T {
  try {
    return work();
  } catch {
    return fallback;
  }
}

function outcome(work: () => unknown): number {
  return attempt(() => {
    work();
    return 0;
  }, -1);
}

function status(path: string): Status {
  const fields = attempt(() => files.statPath(path, true, false), undefined);
  const type = (fields?.[1] ?? 0) & constants.S_IFMT;
  return {
    size: fields?.[8] ?? 0,
    isFile: () => type === constants.S_IFREG,
    isDirectory: () => type === constants.S_IFDIR,
  };
}

function promised<A extends unknown[], R>(work: (...values: A) => R): (...values: A) => Promise<R> {
  return (...values) => withPromise(work, values);
}

const blocking = {
  readFileSync: (path: string): string => attempt(() => readFileSync(path, "utf8") as string, ""),
  readBytesSync: (path: string): Uint8Array =>
    attempt(() => new Uint8Array((readFileSync(path) as Uint8Array).buffer), new Uint8Array(0)),
  writeFileSync: (path: string, data: Data): number => outcome(() => writeFileSync(path, data)),
  appendFileSync: (path: string, data: Data): number => outcome(() => appendFileSync(path, data)),
  unlinkSync: (path: string): number => outcome(() => files.removeFile(path)),
  renameSync: (from: string, to: string): number => outcome(() => files.renamePath(from, to)),
  copyFileSync: (from: string, to: string): number => outcome(() => copyFileSync(from, to)),
  mkdirSync: (path: string): number => outcome(() => mkdirSync(path, { recursive: true })),
  existsSync: (path: string): boolean => files.pathExists(path),
  readdirSync: (path: string): string[] => attempt(() => readdirSync(path) as string[], []),
  statSync: status,
};

export default {
  ...blocking,
  readFile: promised(blocking.readFileSync),
  readBytes: promised(blocking.readBytesSync),
  writeFile: promised(blocking.writeFileSync),
  appendFile: promised(blocking.appendFileSync),
  unlink: promised(blocking.unlinkSync),
  rename: promised(blocking.renameSync),
  copyFile: promised(blocking.copyFileSync),
  mkdir: promised(blocking.mkdirSync),
  readdir: promised(blocking.readdirSync),
  stat: promised(blocking.statSync),
};
