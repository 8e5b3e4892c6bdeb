import { withCode } from "../internal/arguments.ts";
import { asBuffer } from "../internal/buffer/bytes.ts";
import { percentDecodeBytes } from "../internal/url/percent.ts";
import { decodeLeniently, parseQuery, stringifyQuery, type Convert, type Query } from "../internal/url/query.ts";

export function escape(value: unknown): string {
  const text = `${value}`;
  if (!text.isWellFormed()) throw withCode("ERR_INVALID_URI", new URIError("URI malformed"));
  return encodeURIComponent(text);
}

export function unescape(text: string): string {
  return decodeLeniently(text);
}

export function unescapeBuffer(text: string, decodesSpaces?: boolean): Uint8Array {
  return asBuffer(percentDecodeBytes(decodesSpaces ? text.replaceAll("+", " ") : text).slice());
}

export function stringify(
  fields: unknown,
  separator?: string,
  equals?: string,
  options?: { encodeURIComponent?: Convert },
): string {
  const encode = typeof options?.encodeURIComponent === "function" ? options.encodeURIComponent : querystring.escape;
  return stringifyQuery(fields, separator || "&", equals || "=", encode);
}

export function parse(
  text: unknown,
  separator?: string,
  equals?: string,
  options?: { maxKeys?: number; decodeURIComponent?: Convert },
): Query {
  const decode = typeof options?.decodeURIComponent === "function" ? options.decodeURIComponent : querystring.unescape;
  const limit = typeof options?.maxKeys === "number" ? options.maxKeys : 1000;
  return parseQuery(text, `${separator || "&"}`, `${equals || "="}`, limit, decode === unescape ? undefined : decode);
}

export { parse as decode, stringify as encode };

/** Programs may replace `escape` and `unescape` here. */
const querystring = { unescapeBuffer, unescape, escape, stringify, encode: stringify, parse, decode: parse };
export default querystring;
