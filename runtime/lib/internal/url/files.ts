// Between paths and `file:` URLs.

import { resolve } from "../../node/path.ts";
import { requireString } from "../arguments.ts";
import { asBuffer } from "../buffer/bytes.ts";
import { parser } from "./binding.ts";
import { pathOfFileUrl, refusePath, requireFileUrl } from "./objects.ts";
import { percentDecodeBytes, percentEncode } from "./percent.ts";
import { URL } from "./url.ts";

interface Options {
  windows?: boolean;
}

function windowsPath(url: URL): string {
  requireFileUrl(url, true);
  const lower = url.pathname.toLowerCase();
  if (lower.includes("%2f") || lower.includes("%5c")) refusePath(url, "must not include encoded \\ or / characters");
  const path = decodeURIComponent(url.pathname.replaceAll("/", "\\"));
  if (url.hostname !== "") return `\\\\${parser.unicodeDomain(url.hostname)}${path}`;
  return lower[1] >= "a" && lower[1] <= "z" && path[2] === ":" ? path.slice(1) : refusePath(url, "must be absolute");
}

export function fileURLToPath(location: string | URL, options: Options | undefined = undefined): string {
  const url = typeof location === "string" ? new URL(location) : location;
  return options?.windows ? windowsPath(url) : pathOfFileUrl(url);
}

export function fileURLToPathBuffer(location: string | URL): Uint8Array {
  const url = typeof location === "string" ? new URL(location) : location;
  requireFileUrl(url, false);
  return asBuffer(percentDecodeBytes(url.pathname).slice());
}

export function pathToFileURL(path: string, options: Options | undefined = undefined): URL {
  const encode = (text: string): string => percentEncode(text, "!$&'()*+,-./:;=@_");
  requireString(path, "path");
  if (options?.windows) {
    const slashed = path.replaceAll("\\", "/");
    if (slashed.startsWith("//")) return new URL(`file:${encode(slashed.replace("//?/UNC/", "//"))}`);
    if (slashed[1] === ":") return new URL(`file:///${encode(slashed)}`);
    path = slashed;
  }
  const absolute = resolve(path);
  return new URL(`file://${encode(absolute)}${path.endsWith("/") && absolute !== "/" ? "/" : ""}`);
}
