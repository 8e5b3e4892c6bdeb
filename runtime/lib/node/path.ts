import { requireString } from "../internal/arguments.ts";
import { matchesGlob, matchesWindowsGlob } from "../internal/path/matching.ts";
import { extensionOf, formatWith, segments, withoutSuffix, type ParsedPath } from "../internal/path/names.ts";
import * as windows from "../internal/path/win32.ts";

export const sep = "/";
export const delimiter = ":";

/** Where the last name starts and ends, trailing slashes aside. */
function lastName(path: string): { start: number; end: number } {
  let end = path.length;
  while (end > 0 && path[end - 1] === "/") end--;
  return { start: end === 0 ? 0 : path.lastIndexOf("/", end - 1) + 1, end };
}

export function resolve(...paths: string[]): string {
  let joined = "";
  for (let index = paths.length - 1; index >= 0 && joined[0] !== "/"; index--) {
    const path = requireString(paths[index], `paths[${index}]`);
    if (path !== "") joined = `${path}/${joined}`;
  }
  return `/${segments(joined[0] === "/" ? joined : `${process.cwd()}/${joined}`).join("/")}`;
}

export function normalize(path: string): string {
  const root = isAbsolute(path) ? "/" : "";
  const body = segments(path).join("/");
  if (body === "" && root !== "") return root;
  return root + (body || ".") + (path.endsWith("/") ? "/" : "");
}

export function isAbsolute(path: string): boolean {
  return requireString(path, "path")[0] === "/";
}

export function join(...paths: string[]): string {
  return normalize(paths.filter((path) => requireString(path, "path") !== "").join("/"));
}

export function relative(from: string, to: string): string {
  const source = segments(resolve(requireString(from, "from")));
  const target = segments(resolve(requireString(to, "to")));
  let shared = 0;
  while (shared < source.length && source[shared] === target[shared]) shared++;
  return [...source.slice(shared).fill(".."), ...target.slice(shared)].join("/");
}

export function toNamespacedPath(path: string): string {
  return path;
}

export function dirname(path: string): string {
  const { start } = lastName(requireString(path, "path"));
  if (start <= 1) return path[0] === "/" ? "/" : ".";
  return start === 2 && path[0] === "/" ? "//" : path.slice(0, start - 1);
}

export function basename(path: string, suffix: string = ""): string {
  requireString(suffix, "suffix");
  const { start, end } = lastName(requireString(path, "path"));
  const name = path.slice(start, end);
  if (path === suffix) return "";
  // Node gives a path of nothing but slashes back, if a suffix could fit in it.
  if (name === "" && suffix !== "" && suffix.length <= path.length) return path;
  return withoutSuffix(name, suffix);
}

export function extname(path: string): string {
  return extensionOf(basename(path));
}

export function format(parts: Partial<ParsedPath>): string {
  return formatWith("/", parts);
}

export function parse(path: string): ParsedPath {
  const root = isAbsolute(path) ? "/" : "";
  const { start, end } = lastName(path);
  const base = path.slice(start, end);
  // Node sees an extension in "/..".
  const ext = start === 1 && base === ".." ? "." : extensionOf(base);
  return {
    root,
    dir: start > 1 ? path.slice(0, start - 1) : root,
    base,
    ext,
    name: base.slice(0, base.length - ext.length),
  };
}

export const posix = {
  resolve,
  normalize,
  isAbsolute,
  join,
  relative,
  toNamespacedPath,
  dirname,
  basename,
  extname,
  format,
  parse,
  matchesGlob,
  sep,
  delimiter,
  get win32(): unknown {
    return win32;
  },
  get posix(): unknown {
    return posix;
  },
};

export const win32 = {
  resolve: windows.resolve,
  normalize: windows.normalize,
  isAbsolute: windows.isAbsolute,
  join: windows.join,
  relative: windows.relative,
  toNamespacedPath: windows.toNamespacedPath,
  dirname: windows.dirname,
  basename: windows.basename,
  extname: windows.extname,
  format: windows.format,
  parse: windows.parse,
  matchesGlob: matchesWindowsGlob,
  sep: "\\",
  delimiter: ";",
  get win32(): unknown {
    return win32;
  },
  posix,
};

export { matchesGlob, type ParsedPath };
export default posix;
