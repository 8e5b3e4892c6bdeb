// `glob`.

import { basename, dirname, join, resolve } from "../../node/path.ts";
import { host, requireObject, requireString } from "../arguments.ts";
import type { Path } from "../bindings.ts";
import { ANY_FOLDERS, matchesName, matchesSegments, parseGlob, type Segment } from "../glob.ts";
import { entriesOf, leadsToFolder } from "./folders.ts";
import { nextTurn, report, takeCallback } from "./later.ts";
import { files } from "./options.ts";
import { Dirent, direntType, typeAt } from "./status.ts";

type Found = string | Dirent;

export interface GlobOptions {
  cwd?: Path;
  exclude?: ((found: any) => boolean) | string[];
  withFileTypes?: boolean;
}

/** What cannot be read has nothing that matches. */
function orNothing(read: () => Dirent[]): Dirent[] {
  try {
    return read();
  } catch {
    return [];
  }
}

class Search {
  private readonly root: string;
  private readonly options: GlobOptions;
  private readonly patterns: Segment[][];
  private readonly excluded: Segment[][];
  private readonly seen = new Set<string>();

  constructor(pattern: string | string[], options: GlobOptions = {}) {
    const { cwd, exclude } = requireObject(options, "options");
    if (exclude != null && typeof exclude !== "function" && !Array.isArray(exclude)) {
      host.refuseType("options.exclude", "of type function or an instance of Array", exclude);
    }
    this.root = cwd === undefined ? "." : files.pathText(cwd);
    this.options = options;
    this.patterns = [pattern].flat().flatMap((text) => parseGlob(requireString(text, "patterns")));
    this.excluded = Array.isArray(exclude) ? exclude.flatMap((text) => parseGlob(resolve(this.root, text))) : [];
  }

  *results(): Generator<Found> {
    for (const segments of this.patterns) {
      const isAbsolute = segments.length > 1 && segments[0] === "";
      const start = isAbsolute ? "/" : ".";
      for (const entry of this.entryAt(start)) yield* this.visit(start, entry, segments, isAbsolute ? 1 : 0);
    }
  }

  private locate(path: string): string {
    return path.startsWith("/") ? path : join(this.root, path);
  }

  private entryAt(path: string): Dirent[] {
    return orNothing(() => {
      const place = this.locate(path);
      const type = typeAt(place, path === ".");
      return type === 0 ? [] : [new Dirent(basename(place), direntType(type), dirname(place))];
    });
  }

  private isExcluded(path: string, entry: Dirent): boolean {
    const { exclude, withFileTypes } = this.options;
    if (typeof exclude === "function") return exclude(withFileTypes ? entry : path);
    return this.excluded.some((segments) => matchesSegments(segments, resolve(this.root, path).split("/")));
  }

  /** The path has matched the segments before `index`. */
  private *visit(path: string, entry: Dirent, segments: Segment[], index: number): Generator<Found> {
    if (index === segments.length) {
      if (!this.seen.has(path)) yield this.options.withFileTypes ? entry : path;
      this.seen.add(path);
      return;
    }
    if (!entry.isDirectory() && !(entry.isSymbolicLink() && leadsToFolder(this.locate(path)))) return;
    const segment = segments[index];
    if (segment === "" || segment === ANY_FOLDERS) yield* this.visit(path, entry, segments, index + 1);
    if (segment === "") return;
    const isNamed = typeof segment === "string";
    const entries = isNamed ? this.entryAt(join(path, segment)) : orNothing(() => entriesOf(this.locate(path), "utf8"));
    for (const child of entries) {
      const name = isNamed ? segment : (child.name as string);
      const inner = join(path, name);
      if (!matchesName(segment, name) || this.isExcluded(inner, child)) continue;
      // Only a plain name goes through a link, which may lead in a circle.
      if (!isNamed && child.isSymbolicLink() && index < segments.length - 1) continue;
      if (segment === ANY_FOLDERS && child.isDirectory()) yield* this.visit(inner, child, segments, index);
      else if (segment !== ANY_FOLDERS || index === segments.length - 1) {
        yield* this.visit(inner, child, segments, index + 1);
      }
    }
  }
}

export function globSync(pattern: string | string[], options?: GlobOptions): Found[] {
  return [...new Search(pattern, options).results()];
}

export async function* globLater(pattern: string | string[], options?: GlobOptions): AsyncGenerator<Found> {
  const search = new Search(pattern, options);
  await nextTurn();
  yield* search.results();
}

export function glob(pattern: string | string[], ...values: unknown[]): void {
  const callback = takeCallback(values);
  const search = new Search(pattern, values[0] as GlobOptions);
  report(
    nextTurn().then(() => [...search.results()]),
    callback,
  );
}
