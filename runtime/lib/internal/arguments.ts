// Checks of arguments, with Node's errors.

import { binding, type HostBinding } from "./bindings.ts";

export const host: HostBinding = binding("hostBinding");

export { withCode } from "./errors.ts";

export function requireString(value: unknown, name: string): string {
  return typeof value === "string" ? value : host.refuseType(name, "of type string", value);
}

export function requireNumber(value: unknown, name: string): number {
  return typeof value === "number" ? value : host.refuseType(name, "of type number", value);
}

export function requireObject<T>(value: T, name: string): T {
  const isObject = typeof value === "object" && value !== null && !Array.isArray(value);
  return isObject ? value : host.refuseType(name, "of type object", value);
}

export function requireInteger(value: unknown, name: string, least: number, most: number): number {
  const number = requireNumber(value, name);
  if (!Number.isInteger(number)) host.refuseRange(name, "an integer", number);
  return number >= least && number <= most ? number : host.refuseRange(name, `>= ${least} && <= ${most}`, number);
}
