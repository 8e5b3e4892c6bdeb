export { matchesWindowsGlob as matchesGlob } from "../../internal/path/matching.ts";
export * from "../../internal/path/win32.ts";
export { win32 as default, posix, win32 } from "../path.ts";

export const sep = "\\";
export const delimiter = ";";
