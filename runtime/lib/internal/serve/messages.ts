// The plain objects of `chadscript/http`, and their text.

import { host } from "../arguments.ts";

/** Bytes that are not UTF-8 stay bytes, since no string could give them back. */
export type Body = string | Uint8Array;

export interface HttpRequest {
  method: string;
  path: string;
  queryString: string;
  body: string;
  bodyLen: number;
  contentType: string;
  headers: string;
  /** Only where the body is not UTF-8. */
  binaryBody?: Uint8Array;
}

export interface HttpResponse {
  status: number;
  body: Body;
  headers: string;
  bodyLen: number;
}

export function getHeader(headers: string | undefined, name: string): string {
  const text = headers ?? "";
  const wanted = name.toLowerCase();
  for (let start = 0; start < text.length;) {
    const lineFeed = text.indexOf("\n", start);
    const end = lineFeed < 0 ? text.length : lineFeed;
    const colon = start + wanted.length;
    if (colon < end && text[colon] === ":" && text.slice(start, colon).toLowerCase() === wanted) {
      return text.slice(colon + 1, end).trim();
    }
    start = end + 1;
  }
  return "";
}

export function bodyBytesOf(request: Partial<HttpRequest>): Uint8Array {
  return request.binaryBody ?? host.encodeText(request.body ?? "", "utf8");
}

export function textOrBytes(bytes: Uint8Array): Body {
  const text = host.decodeText(bytes, "utf8", 0, bytes.length);
  if (!text.includes("\uFFFD")) return text;
  const again = host.encodeText(text, "utf8");
  return again.length === bytes.length && again.every((byte, index) => byte === bytes[index]) ? text : bytes;
}

export function bytesResponse(bytes: Uint8Array, status: number, headers: string): HttpResponse {
  return { status, body: textOrBytes(bytes), headers, bodyLen: bytes.length };
}

/** It refuses what would make two headers of one. */
export function headerLine(name: string, value: string): string {
  const line = `${name}: ${value}`;
  if (line.includes("\n") || line.includes("\r"))
    throw new TypeError(`The header ${JSON.stringify(name)} holds a line break`);
  return line;
}
