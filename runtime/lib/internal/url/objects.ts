// Reads URL objects, without the parser.

import { host, withCode } from "../arguments.ts";
import type { URL } from "./url.ts";

/** Other implementations count too, but not what `url.parse` returns. */
export function isUrl(value: any): value is URL {
  return Boolean(value?.href && value.protocol && value.auth === undefined && value.path === undefined);
}

export function urlToHttpOptions(url: URL): Record<string, unknown> {
  if (typeof url !== "object" || url === null) host.refuseType("url", "of type object", url);
  const { protocol, hostname, port, hash, search, pathname, href, username, password } = url;
  const options: Record<string, unknown> = {
    __proto__: null,
    ...(url as object),
    protocol,
    hostname: hostname?.startsWith("[") ? hostname.slice(1, -1) : hostname,
    hash,
    search,
    pathname,
    path: `${pathname || ""}${search || ""}`,
    href,
  };
  if (port !== "") options.port = Number(port);
  if (username || password) options.auth = `${decodeURIComponent(username)}:${decodeURIComponent(password)}`;
  return options;
}

export function requireFileUrl(url: URL, allowsHost: boolean): void {
  if (!isUrl(url)) host.refuseType("path", "of type string or an instance of URL", url);
  if (url.protocol !== "file:") {
    throw withCode("ERR_INVALID_URL_SCHEME", new TypeError("The URL must be of scheme file"));
  }
  if (url.hostname !== "" && !allowsHost) {
    const text = `File URL host must be "localhost" or empty on ${process.platform}`;
    throw withCode("ERR_INVALID_FILE_URL_HOST", new TypeError(text));
  }
}

export function refusePath(url: URL, reason: string): never {
  throw Object.assign(withCode("ERR_INVALID_FILE_URL_PATH", new TypeError(`File URL path ${reason}`)), { input: url });
}

export function pathOfFileUrl(url: URL): string {
  requireFileUrl(url, false);
  const { pathname } = url;
  if (pathname.includes("%2f") || pathname.includes("%2F")) refusePath(url, "must not include encoded / characters");
  return decodeURIComponent(pathname);
}
