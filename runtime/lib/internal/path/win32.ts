// Paths as Windows writes them.

import { requireString } from "../arguments.ts";
import { extensionOf, formatWith, segments, withoutSuffix, type ParsedPath } from "./names.ts";

const isSlash = (character: string): boolean => character === "\\" || character === "/";
const slashed = (path: string): string => path.replaceAll("\\", "/");
const hasDrive = (path: string): boolean =>
  path[1] === ":" && path[0].toLowerCase() >= "a" && path[0].toLowerCase() <= "z";

interface Root {
  /** A drive such as `C:`, a share such as `\\host\name`, or nothing. */
  device: string;
  isAbsolute: boolean;
  /** How much of the path it takes. */
  length: number;
}

function rootOf(path: string): Root {
  if (hasDrive(path))
    return { device: path.slice(0, 2), isAbsolute: isSlash(path[2]), length: isSlash(path[2]) ? 3 : 2 };
  const [first, second, server, ...rest] = slashed(path).split("/");
  const share = rest.findIndex((name) => name !== "");
  if (first !== "" || second !== "" || !server || share < 0) {
    return { device: "", isAbsolute: isSlash(path[0]), length: isSlash(path[0]) ? 1 : 0 };
  }
  const length = Math.min(server.length + share + rest[share].length + 4, path.length);
  return { device: `\\\\${server}\\${rest[share]}`, isAbsolute: true, length };
}

function namesBelow(path: string, root: Root): string[] {
  return segments((root.isAbsolute ? "/" : "") + slashed(path.slice(root.length)));
}

export function normalize(path: string): string {
  const root = rootOf(requireString(path, "path"));
  const body = namesBelow(path, root).join("\\") || (root.isAbsolute ? "" : ".");
  // A relative path must not come to start with a drive.
  const start = root.isAbsolute ? "\\" : root.device === "" && hasDrive(body) ? ".\\" : "";
  return root.device + start + body + (body !== "" && isSlash(path[path.length - 1]) ? "\\" : "");
}

export function isAbsolute(path: string): boolean {
  return rootOf(requireString(path, "path")).isAbsolute;
}

export function join(...paths: string[]): string {
  const parts = paths.filter((path) => requireString(path, "path") !== "");
  let joined = parts.join("\\");
  // Only the first part can name a share.
  const isShare = parts.length > 0 && slashed(parts[0]).startsWith("//") && !isSlash(parts[0][2] ?? "/");
  while (!isShare && isSlash(joined[0]) && isSlash(joined[1])) joined = joined.slice(1);
  return normalize(joined);
}

export function resolve(...paths: string[]): string {
  let [device, tail, isRooted] = ["", "", false];
  for (let index = paths.length - 1; index >= -1 && !(isRooted && device !== ""); index--) {
    const path = index < 0 ? process.cwd() : requireString(paths[index], `paths[${index}]`);
    const root = rootOf(path);
    if (root.device !== "" && device !== "" && root.device.toLowerCase() !== device.toLowerCase()) continue;
    device ||= root.device;
    if (!isRooted) [tail, isRooted] = [`${path.slice(root.length)}/${tail}`, root.isAbsolute];
  }
  return `${device}\\${segments(`/${slashed(tail)}`).join("\\")}`;
}

export function relative(from: string, to: string): string {
  const [start, goal] = [resolve(requireString(from, "from")), resolve(requireString(to, "to"))];
  const [source, target] = [start, goal].map((path) => path.split("\\").filter((name) => name !== ""));
  let shared = 0;
  while (shared < source.length && source[shared].toLowerCase() === target[shared]?.toLowerCase()) shared++;
  if (shared === 0 && start.toLowerCase() !== goal.toLowerCase() && rootOf(goal).device !== "") return goal;
  return [...source.slice(shared).fill(".."), ...target.slice(shared)].join("\\");
}

export function toNamespacedPath(path: string): string {
  if (typeof path !== "string" || path === "") return path;
  const full = resolve(path);
  if (hasDrive(full)) return `\\\\?\\${full}`;
  return full.startsWith("\\\\") && !"?.".includes(full[2]) ? `\\\\?\\UNC\\${full.slice(2)}` : full;
}

/** Where the last name starts and ends, at or after `least`. */
function lastName(path: string, least: number): [start: number, end: number] {
  let end = path.length;
  while (end > least && isSlash(path[end - 1])) end--;
  let start = end;
  while (start > least && !isSlash(path[start - 1])) start--;
  return [start, end];
}

export function parse(path: string): ParsedPath {
  const { length } = rootOf(requireString(path, "path"));
  const [start, end] = lastName(path, length);
  const base = path.slice(start, end);
  const ext = extensionOf(base);
  const dir = path.slice(0, Math.max(start - 1, length));
  return { root: path.slice(0, length), dir, base, ext, name: base.slice(0, base.length - ext.length) };
}

export function dirname(path: string): string {
  return parse(path).dir || ".";
}

export function basename(path: string, suffix: string = ""): string {
  const name = requireString(path, "path").slice(...lastName(path, hasDrive(path) ? 2 : 0));
  return path === requireString(suffix, "suffix") ? "" : withoutSuffix(name, suffix);
}

export function extname(path: string): string {
  return extensionOf(basename(path));
}

export function format(parts: Partial<ParsedPath>): string {
  return formatWith("\\", parts);
}
