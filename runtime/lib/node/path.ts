import { requireObject, requireString } from "../internal/arguments.ts";

export interface ParsedPath {
  root: string;
  dir: string;
  base: string;
  ext: string;
  name: string;
}

export const sep = "/";
export const delimiter = ":";

/** The names in a path, with `.` dropped and each `..` applied. At the root, `..` stays there. */
function segments(path: string): string[] {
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

/** Where the last name starts and ends, trailing slashes aside. */
function lastName(path: string): { start: number; end: number } {
  let end = path.length;
  while (end > 0 && path[end - 1] === "/") end--;
  return { start: end === 0 ? 0 : path.lastIndexOf("/", end - 1) + 1, end };
}

function extensionOf(name: string): string {
  const dot = name.lastIndexOf(".");
  return dot <= 0 || name === ".." ? "" : name.slice(dot);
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
  return name !== suffix && name.endsWith(suffix) ? name.slice(0, name.length - suffix.length) : name;
}

export function extname(path: string): string {
  return extensionOf(basename(path));
}

export function format(parts: Partial<ParsedPath>): string {
  const { root, dir, base, name, ext } = requireObject(parts, "pathObject");
  const file = base || `${name || ""}${ext && ext[0] !== "." ? "." : ""}${ext || ""}`;
  const folder = dir || root;
  return !folder ? file : folder === root ? folder + file : `${folder}/${file}`;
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
  sep,
  delimiter,
  get posix(): unknown {
    return posix;
  },
};

export default posix;
