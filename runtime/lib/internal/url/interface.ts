// What `URL` and `URLSearchParams` share.

import { withCode } from "../arguments.ts";

export type Inspect = (value: unknown, options: object) => string;
export interface InspectOptions {
  depth: number | null;
  breakLength: number;
  stylize(text: string, style: string): string;
}

export function missingArguments(...names: string[]): Error {
  const listed = names.map((name) => `"${name}"`).join(" and ");
  const text = `The ${listed} argument${names.length > 1 ? "s" : ""} must be specified`;
  return withCode("ERR_MISSING_ARGS", new TypeError(text));
}

/** The members of a web interface are enumerable, and it has a tag. */
export function asInterface(prototype: object, tag: string): void {
  for (const name of Object.getOwnPropertyNames(prototype)) {
    if (name !== "constructor") Object.defineProperty(prototype, name, { enumerable: true });
  }
  Object.defineProperty(prototype, Symbol.toStringTag, { value: tag, configurable: true });
}
