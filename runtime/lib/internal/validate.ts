// Checks of the arguments that asynchronous functions take, with Node's errors.

import { host } from "./arguments.ts";

export function requireFunction<T>(value: T, name: string): T & Function {
  return typeof value === "function" ? value : host.refuseType(name, "of type function", value);
}

export function requireBoolean(value: unknown, name: string): boolean {
  return typeof value === "boolean" ? value : host.refuseType(name, "of type boolean", value);
}

/** As in Node, anything with an `aborted` passes, so that polyfills do. */
export function optionalSignal(value: unknown, name: string): AbortSignal | undefined {
  if (value === undefined || (typeof value === "object" && value !== null && "aborted" in value)) {
    return value as AbortSignal | undefined;
  }
  return host.refuseType(name, "an instance of AbortSignal", value);
}
