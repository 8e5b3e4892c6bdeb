// `cp`. The walk is a generator that yields each answer of the filter, so that both forms can drive it.

import { dirname, isAbsolute, join, resolve } from "../../node/path.ts";
import { host, requireObject } from "../arguments.ts";
import type { Path } from "../bindings.ts";
import { coded } from "../errors.ts";
import { copyFileSync } from "./content.ts";
import { entriesOf, mkdirSync, readlinkSync } from "./folders.ts";
import { nextTurn, report, takeCallback } from "./later.ts";
import { files, refusal } from "./options.ts";
import { type AnyStats, lstatSync, statSync, utimesSync } from "./status.ts";

export interface CopyOptions {
  dereference?: boolean;
  errorOnExist?: boolean;
  filter?: (from: string, to: string) => unknown;
  force?: boolean;
  mode?: number;
  preserveTimestamps?: boolean;
  recursive?: boolean;
  verbatimSymlinks?: boolean;
}

type Walk = Generator<unknown, void, unknown>;

/** The heading, the name of the `errno` and its number, for each code after `ERR_FS_`. */
const REFUSALS = {
  CP_DIR_TO_NON_DIR: ["Cannot overwrite non-directory with directory", "EISDIR", 21],
  CP_EEXIST: ["Target already exists", "EEXIST", 17],
  CP_EINVAL: ["Invalid src or dest", "EINVAL", 22],
  CP_FIFO_PIPE: ["Cannot copy a FIFO pipe", "EINVAL", 22],
  CP_NON_DIR_TO_DIR: ["Cannot overwrite directory with non-directory", "ENOTDIR", 20],
  CP_SOCKET: ["Cannot copy a socket file", "EINVAL", 22],
  EISDIR: ["Recursive option not enabled, cannot copy a directory", "EISDIR", 21],
} as const;

function refuse(kind: keyof typeof REFUSALS, message: string, path: string): never {
  const [heading, code, errno] = REFUSALS[kind];
  throw refusal(`ERR_FS_${kind}`, heading, { code, message, path, syscall: "cp", errno });
}

function isSame(one: AnyStats, other: AnyStats | undefined): boolean {
  return one.ino === other?.ino && one.dev === other.dev;
}

/** By identity and not by name, since a link may lead into the source. */
function liesIn(path: string, folder: AnyStats): boolean {
  let nearest = dirname(resolve(path));
  while (!files.pathExists(nearest) && nearest !== "/") nearest = dirname(nearest);
  for (let parent = String(files.realPath(nearest, "utf8")); ; parent = dirname(parent)) {
    if (isSame(folder, statSync(parent, { bigint: true }))) return true;
    if (parent === "/") return false;
  }
}

function copyFile(from: string, to: string, source: AnyStats, exists: boolean, options: CopyOptions): void {
  if (exists && options.force === false) {
    return options.errorOnExist ? refuse("CP_EEXIST", `${to} already exists`, to) : undefined;
  }
  if (exists) files.removeFile(to);
  copyFileSync(from, to, options.mode);
  if (options.preserveTimestamps) utimesSync(to, source.atime, source.mtime);
}

function copyLink(from: string, to: string, target: AnyStats | undefined, options: CopyOptions): void {
  const text = readlinkSync(from) as string;
  if (target?.isSymbolicLink()) files.removeFile(to);
  files.makeSymlink(options.verbatimSymlinks || isAbsolute(text) ? text : resolve(dirname(from), text), to);
}

function* walk(from: string, to: string, options: CopyOptions, isTop: boolean): Walk {
  if (options.filter && !(yield options.filter(from, to))) return;
  const inspect = options.dereference ? statSync : lstatSync;
  const source = inspect(from, { bigint: true }) as AnyStats;
  const target = inspect(to, { bigint: true, throwIfNoEntry: false });
  if (isSame(source, target)) refuse("CP_EINVAL", "src and dest cannot be the same", to);
  if (source.isDirectory()) {
    if (target?.isDirectory() === false) {
      refuse("CP_DIR_TO_NON_DIR", `cannot overwrite non-directory ${to} with directory ${from}`, to);
    }
    if (isTop && liesIn(to, source)) refuse("CP_EINVAL", `cannot copy ${from} to a subdirectory of self ${to}`, to);
    if (!options.recursive) refuse("EISDIR", `${from} is a directory (not copied)`, from);
  } else if (target?.isDirectory()) {
    refuse("CP_NON_DIR_TO_DIR", `cannot overwrite directory ${to} with non-directory ${from}`, to);
  }
  if (source.isSocket()) refuse("CP_SOCKET", `cannot copy a socket file: ${to}`, to);
  if (source.isFIFO()) refuse("CP_FIFO_PIPE", `cannot copy a FIFO pipe: ${to}`, to);
  if (isTop) mkdirSync(dirname(to), { recursive: true });
  if (source.isSymbolicLink()) return copyLink(from, to, target, options);
  if (!source.isDirectory()) return copyFile(from, to, source, target !== undefined, options);
  if (target === undefined) mkdirSync(to);
  for (const { name } of entriesOf(from, "utf8")) {
    yield* walk(join(from, name as string), join(to, name as string), options, false);
  }
  // A copy of an embedded folder is an ordinary one, which its owner can write.
  const ownerWrites = `${from}/`.startsWith("/$chad/") ? 0o200 : 0;
  if (target === undefined) files.changeMode(to, Number(source.mode) | ownerWrites);
}

function start(from: Path, to: Path, options: CopyOptions = {}): Walk {
  const { dereference, verbatimSymlinks, filter } = requireObject(options, "options");
  if (dereference && verbatimSymlinks) {
    const message = 'Option "dereference" cannot be used in combination with option "verbatimSymlinks"';
    throw coded(TypeError, "ERR_INCOMPATIBLE_OPTION_PAIR", message);
  }
  if (filter !== undefined && typeof filter !== "function") {
    host.refuseType("options.filter", "of type function", filter);
  }
  return walk(files.pathText(from), files.pathText(to), options, true);
}

export function cpSync(from: Path, to: Path, options?: CopyOptions): void {
  const steps = start(from, to, options);
  for (let step = steps.next(); !step.done; step = steps.next(step.value)) {
    if (step.value instanceof Promise) {
      const message = 'Expected boolean to be returned from the "filter" function but got an instance of Promise.';
      throw coded(TypeError, "ERR_INVALID_RETURN_VALUE", message);
    }
  }
}

async function drive(steps: Walk): Promise<void> {
  await nextTurn();
  for (let step = steps.next(); !step.done; ) step = steps.next(await step.value);
}

export async function copyLater(from: Path, to: Path, options?: CopyOptions): Promise<void> {
  await drive(start(from, to, options));
}

export function cp(from: Path, to: Path, ...values: unknown[]): void {
  const callback = takeCallback(values);
  report(drive(start(from, to, values[0] as CopyOptions)), callback);
}
