// The text of an outgoing message's head, and how its body will be framed.

import { host } from "../arguments.ts";
import { coded } from "../errors.ts";
import { http } from "./binding.ts";
import { flattenFields, hasToken, validateHeaderName, validateHeaderValue } from "./fields.ts";
import type { OutgoingMessage } from "./outgoing.ts";

/** Bits for the headers that are otherwise added, or that decide the framing. */
export const CONNECTION = 1;
export const LENGTH = 2;
export const CODING = 4;
const DATE = 8;
const EXPECT = 16;
const TRAILER = 32;
const KEEP_ALIVE = 64;

/** In lower case. */
export function bitOf(name: string): number {
  switch (name) {
    case "content-length":
      return LENGTH;
    case "connection":
      return CONNECTION;
    case "transfer-encoding":
      return CODING;
    case "date":
      return DATE;
    case "expect":
      return EXPECT;
    case "trailer":
      return TRAILER;
    case "keep-alive":
      return KEEP_ALIVE;
    default:
      return 0;
  }
}

/** The value is checked as it is written, since an array or an object may have changed since it was set. */
export function fieldLines(message: OutgoingMessage, name: string, value: any): string {
  if (!Array.isArray(value)) {
    const text = value === undefined ? value : `${value}`;
    validateHeaderValue(name, text);
    return `${name}: ${text}\r\n`;
  }
  const key = name.toLowerCase();
  if (key === "cookie" || message._uniqueHeaders?.includes(key)) return fieldLines(message, name, value.join("; "));
  return value.map((item) => fieldLines(message, name, item)).join("");
}

function note(message: OutgoingMessage, key: string, value: unknown): number {
  const bit = bitOf(key);
  if (bit === LENGTH) {
    message._contentLength = Number(value);
  } else if (bit === CODING) {
    if (hasToken(`${value}`, "chunked")) message.chunkedEncoding = true;
  } else if (bit === CONNECTION) {
    if (hasToken(`${value}`, "close")) message._last = true;
    else message.shouldKeepAlive = true;
  }
  return bit;
}

let usualTimeout = -1;
let usualLines = "";

function connectionLines(message: OutgoingMessage, present: number): string {
  const canStay = (present & LENGTH) !== 0 || message.useChunkedEncodingByDefault || message.agent;
  if (!message.shouldKeepAlive || !canStay || message.maxRequestsOnConnectionReached) {
    // A client that has used up its requests is left to close the connection itself.
    if (!message.shouldKeepAlive || !canStay) message._last = true;
    return "Connection: close\r\n";
  }
  const timeout = message._keepAliveTimeout;
  if (!timeout || present & KEEP_ALIVE) return "Connection: keep-alive\r\n";
  if (timeout !== usualTimeout) {
    usualTimeout = timeout;
    usualLines = `Connection: keep-alive\r\nKeep-Alive: timeout=${Math.floor(timeout / 1000)}\r\n`;
  }
  const most = message._maxRequestsPerSocket;
  return most > 0 ? `${usualLines.slice(0, -2)}, max=${most}\r\n` : usualLines;
}

function framingLine(message: OutgoingMessage, present: number): string {
  if (!message._hasBody) return "";
  if (message.useChunkedEncodingByDefault) {
    if (!(present & TRAILER) && !(message._removedHeaders & LENGTH) && message._contentLength !== null) {
      return `Content-Length: ${message._contentLength}\r\n`;
    }
    if (!(message._removedHeaders & CODING)) {
      message.chunkedEncoding = true;
      return "Transfer-Encoding: chunked\r\n";
    }
  }
  // Only closing can end it. A request of this kind has no body.
  message._last = true;
  return "";
}

/** Sets `_header`, from the headers given or else from those that were set. It says whether an `Expect` is there. */
export function composeHead(message: OutgoingMessage, firstLine: string, given: unknown): boolean {
  let text = firstLine;
  let present = 0;
  if (given) {
    const flat = flattenFields(given);
    if (flat.length % 2 !== 0) host.refuseValue("headers", "is invalid", given);
    for (let index = 0; index < flat.length; index += 2) {
      const name = flat[index];
      validateHeaderName(name);
      text += fieldLines(message, name, flat[index + 1]);
      present |= note(message, name.toLowerCase(), flat[index + 1]);
    }
  } else if (message._fields) {
    const fields = message._fields;
    for (let index = 0; index < fields.length; index++) {
      const { key, name, value } = fields[index];
      text += typeof value === "string" ? `${name}: ${value}\r\n` : fieldLines(message, name, value);
      present |= note(message, key, value);
    }
  }
  if (message.sendDate && !(present & DATE)) text += http.dateHeaderLine();
  if (message.chunkedEncoding && (message.statusCode === 204 || message.statusCode === 304)) {
    // A client may wait for a last chunk or not, so the connection cannot be used again.
    message.chunkedEncoding = message.shouldKeepAlive = false;
  }
  if (!(present & CONNECTION)) {
    if (message._removedHeaders & CONNECTION) message._last = !message.shouldKeepAlive;
    else text += connectionLines(message, present);
  }
  if (!(present & (LENGTH | CODING))) text += framingLine(message, present);
  if (present & TRAILER && !message.chunkedEncoding) {
    throw coded(Error, "ERR_HTTP_TRAILER_INVALID", "Trailers are invalid with this transfer encoding");
  }
  message._header = `${text}\r\n`;
  return (present & EXPECT) !== 0;
}
