// Checks of what the constructors of `Request` and `Response` are given.

import { URL } from "../../url/url.ts";
import { isObject } from "../idl.ts";

const NOTHING: Record<string, any> = {};

export function initOf(init: unknown, name: string): Record<string, any> {
  if (init == null) return NOTHING;
  if (isObject(init)) return init;
  throw new TypeError(`${name}: Expected ${String(init)} to be one of: Null, Undefined, Object.`);
}

export function parseUrl(text: string): URL {
  try {
    return new URL(text);
  } catch (cause) {
    throw new TypeError(`Failed to parse URL from ${text}`, { cause });
  }
}

export function withoutFragment(href: string): string {
  return href.split("#", 1)[0];
}

export function isRedirect(status: number): boolean {
  return status === 301 || status === 302 || status === 303 || status === 307 || status === 308;
}

export function hasNoBody(status: number): boolean {
  return status === 204 || status === 205 || status === 304;
}
