// What both kinds of path share.

import { requireObject } from "../arguments.ts";

export interface ParsedPath {
  root: string;
  dir: string;
  base: string;
  ext: string;
  name: string;
}

/** The names in a path, with `.` dropped and each `..` applied. At the root, `..` stays there. */
export function segments(path: string): string[] {
  const names: string[] = [];
  for (const name of path.split("/")) {
    if (name === "..") {
      if (names.length > 0 && names[names.length - 1] !== "..") names.pop();
      else if (path[0] !== "/") names.push(name);
    } else if (name !== "" && name !== ".") {
      names.push(name);
    }
  }
  return names;
}

export function extensionOf(name: string): string {
  const dot = name.lastIndexOf(".");
  return dot <= 0 || name === ".." ? "" : name.slice(dot);
}

export function withoutSuffix(name: string, suffix: string): string {
  return name !== suffix && name.endsWith(suffix) ? name.slice(0, name.length - suffix.length) : name;
}

export function formatWith(separator: string, parts: Partial<ParsedPath>): string {
  const { root, dir, base, name, ext } = requireObject(parts, "pathObject");
  const file = base || `${name || ""}${ext && ext[0] !== "." ? "." : ""}${ext || ""}`;
  const folder = dir || root;
  return !folder ? file : folder === root ? folder + file : folder + separator + file;
}
