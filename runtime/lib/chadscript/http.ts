import { readFileSync } from "../internal/fs/content.ts";
import { bytesResponse, headerLine, type HttpResponse } from "../internal/serve/messages.ts";

export { bytesResponse, getHeader } from "../internal/serve/messages.ts";
export { parseMultipart } from "../internal/serve/multipart.ts";
export { httpServe, wsBroadcast, wsSend } from "../internal/serve/server.ts";
export { Context, Router, RouterRequest } from "./router.ts";

function parsePairs(text: string, separator: string, clean: (part: string) => string): Map<string, string> {
  const pairs = new Map<string, string>();
  for (const pair of text.split(separator)) {
    const equals = pair.indexOf("=");
    if (equals >= 0) pairs.set(clean(pair.slice(0, equals)), clean(pair.slice(equals + 1)));
    else if (clean(pair) !== "") pairs.set(clean(pair), "");
  }
  return pairs;
}

export function parseQueryString(query: string = ""): Map<string, string> {
  return parsePairs(query, "&", (part) => part);
}

export function parseCookies(header: string = ""): Map<string, string> {
  return parsePairs(header, ";", (part) => part.trim());
}

/** A file that is not there is a 404. Any other failure is thrown. */
export function serveFile(path: string, contentType: string): HttpResponse {
  const headers = contentType ? headerLine("Content-Type", contentType) : "";
  try {
    return bytesResponse(readFileSync(path) as Uint8Array, 200, headers);
  } catch (error) {
    if (!["ENOENT", "ENOTDIR", "EISDIR"].includes((error as { code: string }).code)) throw error;
    return { status: 404, body: "Not Found", headers: "", bodyLen: 0 };
  }
}
