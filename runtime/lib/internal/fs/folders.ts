// Folders, links and the names in them.

import { dirname, join, resolve } from "../../node/path.ts";
import { host } from "../arguments.ts";
import type { Path } from "../bindings.ts";
import type { Bytes } from "../buffer/bytes.ts";
import {
  codeOf,
  constants,
  files,
  type Given,
  nameEncoding,
  type Options,
  optionsOf,
  refusal,
  textOrBuffer,
} from "./options.ts";
import { Dirent, direntType, typeAt } from "./status.ts";

type Name = string | Bytes;

/** Gives the first folder that it made, if any. */
function makeWithParents(path: string, mode: string | number): string | undefined {
  try {
    files.makeFolder(path, mode);
    return path;
  } catch (error) {
    if (codeOf(error) === "EEXIST" && typeAt(path, true) === constants.S_IFDIR) return undefined;
    if (codeOf(error) !== "ENOENT" || dirname(path) === path || files.pathExists(dirname(path))) throw error;
  }
  const first = makeWithParents(dirname(path), mode);
  const last = makeWithParents(path, mode);
  return first ?? last;
}

export function mkdirSync(path: Path, given?: Options | string | number): string | undefined {
  const options: Options = typeof given === "object" && given !== null ? given : { mode: given };
  if (options.recursive) return makeWithParents(files.pathText(path), options.mode ?? 0o777);
  files.makeFolder(path, options.mode ?? 0o777);
  return undefined;
}

export function mkdtempSync(prefix: Path, given?: Given): Name {
  return textOrBuffer(files.makeTemporaryFolder(prefix, nameEncoding(given)));
}

export function mkdtempDisposableSync(prefix: Path, given?: Given): { path: Name; remove(): void } & Disposable {
  const path = mkdtempSync(prefix, given);
  // The working folder may have changed by then.
  const absolute = resolve(String(path));
  const remove = (): void => rmSync(absolute, { recursive: true, force: true });
  return { path, remove, [Symbol.dispose]: remove };
}

export function entriesOf(folder: Path, encoding: string, call?: string): Dirent[] {
  const found = files.readFolder(folder, encoding, call);
  const parent = files.pathText(folder);
  const entries: Dirent[] = [];
  for (let index = 0; index < found.length; index += 2) {
    const name = textOrBuffer(found[index] as string | Uint8Array);
    const bits = (found[index + 1] as number) || typeAt(`${parent}/${name}`, false);
    entries.push(new Dirent(name, direntType(bits), parent));
  }
  return entries;
}

export function readdirSync(path: Path, given?: Given): (Name | Dirent)[] {
  const { recursive, withFileTypes } = optionsOf(given);
  const results: (Name | Dirent)[] = [];
  const folders: { folder: Path; prefix: string }[] = [{ folder: path, prefix: "" }];
  // The loop also reaches the folders that it adds.
  for (const { folder, prefix } of folders) {
    for (const entry of entriesOf(folder, nameEncoding(given))) {
      results.push(withFileTypes ? entry : prefix === "" ? (entry.name as Name) : prefix + entry.name);
      if (!recursive) continue;
      const inner = join(entry.parentPath, String(entry.name));
      if (entry.isDirectory() || (entry.isSymbolicLink() && leadsToFolder(inner))) {
        folders.push({ folder: inner, prefix: `${prefix}${entry.name}/` });
      }
    }
  }
  return results;
}

export function leadsToFolder(link: string): boolean {
  return files.pathExists(link) && typeAt(link, true) === constants.S_IFDIR;
}

/** It goes by bytes, since a name need not be UTF-8, and never follows a link. */
function removeTree(path: Uint8Array): void {
  if (typeAt(path, false) !== constants.S_IFDIR) return files.removeFile(path);
  for (const name of files.readFolder(path, "buffer")) {
    if (name instanceof Uint8Array) removeTree(new Uint8Array([...path, 0x2f, ...name]));
  }
  files.removeFolder(path);
}

export function rmSync(path: Path, options?: Options): void {
  const fields = files.statPath(path, false, !options?.force);
  if (fields === undefined) return;
  if ((fields[1] & constants.S_IFMT) !== constants.S_IFDIR) return files.removeFile(path);
  const text = files.pathText(path);
  if (options?.recursive) return removeTree(path instanceof Uint8Array ? path : host.encodeText(text, "utf8"));
  const info = { code: "EISDIR", message: "is a directory", path: text, syscall: "rm", errno: 21 };
  throw refusal("ERR_FS_EISDIR", "Path is a directory", info);
}

export function rmdirSync(path: Path, options?: Options): void {
  if (options?.recursive && typeAt(path, false) === constants.S_IFDIR) rmSync(path, options);
  else files.removeFolder(path);
}

export function unlinkSync(path: Path): void {
  files.removeFile(path);
}

export function renameSync(from: Path, to: Path): void {
  files.renamePath(from, to);
}

export function linkSync(existing: Path, path: Path): void {
  files.makeLink(existing, path);
}

export function symlinkSync(target: Path, path: Path): void {
  files.makeSymlink(target, path);
}

export function readlinkSync(path: Path, given?: Given): Name {
  return textOrBuffer(files.readSymlink(path, nameEncoding(given)));
}

export function nativeRealpathSync(path: Path, given?: Given): Name {
  return textOrBuffer(files.realPath(path, nameEncoding(given)));
}

/** Unlike the system's, it drops `..` before it follows links, and its error names the first part that is missing. */
export function realpathSync(path: Path, given?: Given): Name {
  const absolute = resolve(files.pathText(path));
  try {
    return nativeRealpathSync(path instanceof Uint8Array ? path : absolute, given);
  } catch (error) {
    let prefix = "";
    for (const part of absolute.slice(1).split("/")) {
      prefix += `/${part}`;
      files.statPath(prefix, false, true);
      files.statPath(prefix, true, true);
    }
    throw error;
  }
}
realpathSync.native = nativeRealpathSync;
