// Finds files with the same content, and says how much room the copies take. It changes nothing.
//
//   chad run examples/duplicates.ts -- ~/Pictures --min-size 1000 --ignore '**/.git'

import { ArgumentParser } from "chadscript/argparse";
import { bold } from "chadscript/colors";
import { match } from "chadscript/glob";
import { createHash } from "node:crypto";
import { closeSync, lstatSync, openSync, readdirSync, readSync } from "node:fs";
import { join, relative } from "node:path";

interface Entry {
  path: string;
  size: number;
}

const parser = new ArgumentParser("duplicates", "Finds files with the same content");
parser.addOption("min-size", "m", "Skip files of fewer bytes", "1");
parser.addOption("ignore", "i", "Skip what matches these patterns, separated by commas", "");
parser.addFlag("json", "", "Print the groups as JSON");
parser.addPositional("folder", "Where to look; the current folder if left out");
parser.parse(process.argv);

const root = parser.getPositional(0) || ".";
const ignored = parser.getOption("ignore").split(",").filter(Boolean);
const minSize = Number(parser.getOption("min-size"));
if (!(minSize >= 0)) {
  console.error(`duplicates: --min-size must be a number of bytes, not '${parser.getOption("min-size")}'`);
  process.exit(1);
}

/** One file that cannot be read should not end the search. */
function attempt<T>(action: () => T): T | undefined {
  try {
    return action();
  } catch (error) {
    console.error(`duplicates: ${(error as Error).message}`);
    process.exitCode = 1;
    return undefined;
  }
}

/** Links are not followed, and a file with several names counts once, since it takes room once. */
function* walk(folder: string, seen: Set<string> = new Set()): Generator<Entry> {
  for (const name of attempt(() => readdirSync(folder).toSorted()) ?? []) {
    const path = join(folder, name);
    if (ignored.some((pattern) => match(pattern, relative(root, path)))) continue;
    const status = attempt(() => lstatSync(path));
    if (status?.isDirectory()) yield* walk(path, seen);
    if (!status?.isFile() || status.size < minSize || seen.has(`${status.dev} ${status.ino}`)) continue;
    seen.add(`${status.dev} ${status.ino}`);
    yield { path, size: status.size };
  }
}

const chunk = new Uint8Array(1 << 18);

function fingerprint(path: string): string {
  const [hash, file] = [createHash("sha256"), openSync(path, "r")];
  try {
    for (let count = readSync(file, chunk); count > 0; count = readSync(file, chunk))
      hash.update(chunk.subarray(0, count));
  } finally {
    closeSync(file);
  }
  return hash.digest("hex");
}

/** The entries that share a key with another. An undefined key equals none. */
function alike(entries: Iterable<Entry>, keyOf: (entry: Entry) => unknown): Entry[][] {
  const groups = Map.groupBy(entries, keyOf);
  groups.delete(undefined);
  return [...groups.values()].filter((group) => group.length > 1);
}

function readable(bytes: number): string {
  const units = ["B", "kB", "MB", "GB", "TB"];
  const power = Math.min(Math.floor((String(bytes).length - 1) / 3), units.length - 1);
  return `${(bytes / 1000 ** power).toFixed(power === 0 ? 0 : 1)} ${units[power]}`;
}

const waste = (group: Entry[]): number => group[0].size * (group.length - 1);

// Only files of one size can be equal, so most are never read.
const groups = alike(walk(root), ({ size }) => size)
  .flatMap((group) => alike(group, ({ path }) => attempt(() => fingerprint(path))))
  .toSorted((first, second) => waste(second) - waste(first));

if (parser.getFlag("json")) {
  console.log(JSON.stringify(groups.map((group) => ({ size: group[0].size, paths: group.map(({ path }) => path) }))));
} else {
  const stress = tty.isatty(1) ? bold : String;
  for (const group of groups) {
    console.log(stress(`${group.length} files of ${readable(group[0].size)}`));
    console.log(group.map(({ path }) => `  ${path}\n`).join(""));
  }
  const total = groups.reduce((sum, group) => sum + waste(group), 0);
  console.log(groups.length === 0 ? "No duplicates." : `The copies take ${readable(total)}.`);
}
