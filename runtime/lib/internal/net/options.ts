// The arguments that sockets and servers share.

import { host } from "../arguments.ts";
import { coded } from "../errors.ts";
import type { Listener } from "../events/emitter.ts";

export type Options = Record<string, any>;

export const MAX_TIMEOUT = 2 ** 31 - 1;

export function isPath(value: unknown): value is string {
  return typeof value === "string" && !(Number(value) >= 0);
}

/** Reads `(options)`, `(path)` or `(port, host)`, and a last callback. */
export function normalizeArguments(values: any[]): [Options, Listener | null] {
  const [first, second] = values;
  // `connect` may be given what this function returned.
  if (Array.isArray(first)) return [first[0], first[1]];
  const callback = typeof values.at(-1) === "function" ? values.at(-1) : null;
  if (typeof first === "object" && first !== null) return [first, callback];
  if (isPath(first)) return [{ path: first }, callback];
  if (values.length === 0) return [{}, null];
  return [typeof second === "string" ? { port: first, host: second } : { port: first }, callback];
}

export function requirePort(port: unknown, name: string): number {
  const isNumeric = typeof port === "number" || (typeof port === "string" && port.trim() !== "");
  if (isNumeric && Number(port) === (Number(port) & 0xffff)) return Number(port);
  const received = port == null ? port : `type ${typeof port} (${host.showValue(port)})`;
  throw coded(RangeError, "ERR_SOCKET_BAD_PORT", `${name} should be >= 0 and < 65536. Received ${received}.`);
}

export function requireDuration(value: unknown, name: string): number {
  if (typeof value !== "number") host.refuseType(name, "of type number", value);
  if (!(value >= 0 && value < Infinity)) host.refuseRange(name, "a non-negative finite number", value);
  return Math.min(value, MAX_TIMEOUT);
}

export function connectionReset(message: string): Error {
  return Object.assign(new Error(message), { code: "ECONNRESET" });
}
