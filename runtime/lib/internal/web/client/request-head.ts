// The text that starts a request, with the headers that Node adds.

import { URL } from "../../url/url.ts";
import type { HeaderList } from "../fetch/headers.ts";
import { withoutFragment } from "../fetch/init.ts";
import type { RequestState } from "../fetch/request.ts";
import { isPrintable, isToken, itemsOf } from "../fetch/syntax.ts";
import { clientError, lengthMismatch } from "./errors.ts";

export interface RequestHead {
  text: string;
  /** Of the body. Without one, the body is sent in chunks. */
  length: number | undefined;
  keepsAlive: boolean;
}

type Settings = Record<"mode" | "cache" | "referrer" | "referrerPolicy", string>;

const CONDITIONS = ["if-modified-since", "if-none-match", "if-unmodified-since", "if-match", "if-range"];
const METHODS_WITH_CONTENT = ["POST", "PUT", "PATCH", "QUERY", "PROPFIND", "PROPPATCH"];

/** https://w3c.github.io/webappsec-referrer-policy/#determine-requests-referrer */
function refererOf({ referrer, referrerPolicy }: Settings, target: URL): string | undefined {
  if (!referrer.startsWith("http")) return undefined;
  const source = new URL(referrer);
  const [origin, whole] = [`${source.origin}/`, `${source.origin}${source.pathname}${source.search}`];
  const isSameOrigin = source.origin === target.origin;
  const isDowngrade = source.protocol === "https:" && target.protocol !== "https:";
  switch (referrerPolicy) {
    case "no-referrer":
      return undefined;
    case "unsafe-url":
      return whole;
    case "origin":
      return origin;
    case "same-origin":
      return isSameOrigin ? whole : undefined;
    case "origin-when-cross-origin":
      return isSameOrigin ? whole : origin;
    case "no-referrer-when-downgrade":
      return isDowngrade ? undefined : whole;
    case "strict-origin":
      return isDowngrade ? undefined : origin;
    default:
      return isSameOrigin ? whole : isDowngrade ? undefined : origin;
  }
}

export function addDefaultHeaders(headers: HeaderList, url: URL, settings: Settings): void {
  headers.setDefault("accept", "*/*");
  headers.setDefault("accept-language", "*");
  const referer = refererOf(settings, url);
  if (referer) headers.setDefault("referer", referer);
  headers.set("sec-fetch-mode", settings.mode);
  headers.setDefault("user-agent", "node");
  const isConditional = settings.cache === "default" && CONDITIONS.some((key) => headers.pairs.has(key));
  if (settings.cache === "no-cache") headers.setDefault("cache-control", "max-age=0");
  if (isConditional || settings.cache === "no-store" || settings.cache === "reload") {
    headers.setDefault("pragma", "no-cache");
    headers.setDefault("cache-control", "no-cache");
  }
  if (headers.pairs.has("range")) headers.append("accept-encoding", "identity");
  const isSecure = url.protocol === "https:" || url.protocol === "wss:";
  headers.setDefault("accept-encoding", isSecure ? "br, gzip, deflate" : "gzip, deflate");
}

/** All lines but the empty one. The connection's own headers are not taken from the list. */
export function headLines(method: string, url: URL, connection: string, headers: HeaderList): string {
  const target = withoutFragment(url.href).slice(url.href.indexOf("/", url.protocol.length + 2));
  let text = `${method} ${target} HTTP/1.1\r\nhost: ${url.host}\r\nconnection: ${connection}\r\n`;
  for (const [key, [name, value]] of headers.pairs) {
    if (key === "expect") throw clientError("NotSupportedError", "expect header not supported");
    if (!isPrintable(value) || key === "transfer-encoding" || key === "keep-alive" || key === "upgrade") {
      throw clientError("InvalidArgumentError", `invalid ${key} header`);
    }
    if (key !== "host" && key !== "connection" && key !== "content-length") text += `${name}: ${value}\r\n`;
  }
  return text;
}

/** `known` is the body's length, unless the body is a stream. */
export function requestHead(
  { method, url, headers: given, settings }: RequestState,
  known: number | undefined,
): RequestHead {
  const headers = given.copy();
  addDefaultHeaders(headers, url, settings);
  const options = itemsOf(headers.get("connection"));
  if (!options.every(isToken)) throw clientError("InvalidArgumentError", "invalid connection header");
  const keepsAlive = method !== "HEAD" && !options.includes("close");
  let text = headLines(method, url, keepsAlive ? "keep-alive" : "close", headers);

  const stated = headers.get("content-length");
  if (stated !== null && !(Number.isSafeInteger(+stated) && +stated >= 0)) {
    throw clientError("InvalidArgumentError", "invalid content-length header");
  }
  const length = known ?? (stated === null ? undefined : +stated);
  if (stated !== null && length !== 0 && length !== +stated) throw lengthMismatch();
  if (length === undefined) text += "transfer-encoding: chunked\r\n";
  else if (length > 0 || METHODS_WITH_CONTENT.includes(method)) text += `content-length: ${length}\r\n`;
  return { text: `${text}\r\n`, length, keepsAlive };
}
