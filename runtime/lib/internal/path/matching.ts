import { requireString } from "../arguments.ts";
import { matchesSegments, parseGlob } from "../glob.ts";

export function matchesGlob(path: string, pattern: string): boolean {
  const names = requireString(path, "path").split(/\/+/);
  return parseGlob(requireString(pattern, "pattern")).some((segments) => matchesSegments(segments, names));
}

export function matchesWindowsGlob(path: string, pattern: string): boolean {
  return matchesGlob(requireString(path, "path").replaceAll("\\", "/"), pattern);
}
