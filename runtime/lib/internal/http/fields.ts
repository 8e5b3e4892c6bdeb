// The names and values of headers.

import { coded } from "../errors.ts";
import { http } from "./binding.ts";

export type FieldValue = string | number | readonly string[];
export type Fields = Record<string, any>;

export const STATUS_CODES: Record<number, string | undefined> = http.statusReasons();

export const METHODS: string[] = (
  "ACL BIND CHECKOUT CONNECT COPY DELETE GET HEAD LINK LOCK M-SEARCH MERGE MKACTIVITY MKCALENDAR MKCOL MOVE NOTIFY " +
  "OPTIONS PATCH POST PROPFIND PROPPATCH PURGE PUT QUERY REBIND REPORT SEARCH SOURCE SUBSCRIBE TRACE UNBIND UNLINK " +
  "UNLOCK UNSUBSCRIBE"
).split(" ");

/** Of these, only the first counts. */
const SINGLE: string[] = (
  "age authorization content-length content-type etag expires from host if-modified-since if-unmodified-since " +
  "last-modified location max-forwards proxy-authorization referer retry-after server user-agent"
).split(" ");

export function validateHeaderName(name: unknown, label: string = "Header name"): asserts name is string {
  if (typeof name !== "string" || !http.isHttpToken(name)) {
    throw coded(TypeError, "ERR_INVALID_HTTP_TOKEN", `${label} must be a valid HTTP token ["${String(name)}"]`);
  }
}

export function validateHeaderValue(name: string, value: unknown): void {
  if (value === undefined) {
    throw coded(TypeError, "ERR_HTTP_INVALID_HEADER_VALUE", `Invalid value "undefined" for header "${name}"`);
  }
  if (typeof value !== "number" && !http.isFieldValue(value)) throw invalidCharacter(`header content ["${name}"]`);
}

export function invalidCharacter(place: string): Error {
  return coded(TypeError, "ERR_INVALID_CHAR", `Invalid character in ${place}`);
}

/** Whether a header that is a list has this item, which is in lower case. */
export function hasToken(list: string, token: string): boolean {
  return list === token || list.split(",").some((item) => item.trim().toLowerCase() === token);
}

/** As `message.headers` has them. */
export function collectFields(raw: string[], joinsDuplicates: boolean): Fields {
  const fields: Fields = {};
  for (let index = 0; index < raw.length; index += 2) {
    const name = raw[index].toLowerCase();
    const value = raw[index + 1];
    const earlier = fields[name];
    if (name === "set-cookie") (fields[name] ??= []).push(value);
    else if (typeof earlier !== "string") fields[name] = value;
    else if (joinsDuplicates || !SINGLE.includes(name))
      fields[name] = earlier + (name === "cookie" ? "; " : ", ") + value;
  }
  return fields;
}

export function collectDistinct(raw: string[]): Record<string, string[]> {
  const fields: Record<string, string[]> = Object.create(null);
  for (let index = 0; index < raw.length; index += 2) (fields[raw[index].toLowerCase()] ??= []).push(raw[index + 1]);
  return fields;
}

/** Names and values in turn, from an object, a list of pairs, or a list that is already so. */
export function flattenFields(headers: any): any[] {
  if (Array.isArray(headers))
    return Array.isArray(headers[0]) ? headers.flatMap((pair) => [pair[0], pair[1]]) : headers;
  const names = Object.keys(headers);
  const flat = [];
  for (let index = 0; index < names.length; index++) flat.push(names[index], headers[names[index]]);
  return flat;
}
