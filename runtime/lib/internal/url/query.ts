// Queries as `node:querystring` and `url.parse` see them.

import { percentDecode } from "./percent.ts";

export type Query = Record<string, string | string[]>;
export type Convert = (text: string) => string;

export function decodeLeniently(text: string, decode: Convert = decodeURIComponent): string {
  try {
    return decode(text);
  } catch {
    return percentDecode(text);
  }
}

/** A limit that is not positive is none. */
export function parseQuery(text: unknown, separator: string, equals: string, limit: number, custom?: Convert): Query {
  const query: Query = Object.create(null);
  if (typeof text !== "string") return query;
  const decode = (part: string): string => {
    if (custom !== undefined) return part && decodeLeniently(part.replaceAll("+", "%20"), custom);
    const spaced = part.includes("+") ? part.replaceAll("+", " ") : part;
    return spaced.includes("%") ? decodeLeniently(spaced) : spaced;
  };
  for (const field of text.split(separator, limit > 0 && limit < 2 ** 32 ? limit : undefined)) {
    if (field === "") continue;
    const middle = field.indexOf(equals);
    const name = decode(middle < 0 ? field : field.slice(0, middle));
    const value = middle < 0 ? "" : decode(field.slice(middle + equals.length));
    const before = query[name];
    if (Array.isArray(before)) before.push(value);
    else query[name] = before === undefined ? value : [before, value];
  }
  return query;
}

function fieldText(value: unknown): string {
  const type = typeof value;
  return type === "string" || type === "bigint" || type === "boolean" || Number.isFinite(value) ? `${value}` : "";
}

export function stringifyQuery(fields: any, separator: string, equals: string, encode: Convert): string {
  if (typeof fields !== "object" || fields === null) return "";
  const parts: string[] = [];
  for (const name of Object.keys(fields)) {
    const given = fields[name];
    const start = encode(name) + equals;
    for (const value of Array.isArray(given) ? given : [given]) parts.push(start + encode(fieldText(value)));
  }
  return parts.join(separator);
}
