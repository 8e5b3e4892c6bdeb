// What all the web's interfaces share: their shape, their errors and how they print.

import { withCode } from "../arguments.ts";

export const INSPECT: unique symbol = Symbol.for("nodejs.util.inspect.custom");

export interface InspectOptions {
  depth?: number | null;
}
export type Inspect = (value: unknown, options: InspectOptions) => string;

/** Passed to the constructors that programs may not call. */
export const INTERNAL: unique symbol = Symbol("internal");

export function noop(): void {}

/** Unlike a class, an interface has enumerable members and a tag. */
export function defineInterface({ name, prototype }: { name: string; prototype: object }): void {
  for (const key of Object.getOwnPropertyNames(prototype)) {
    if (key !== "constructor") Object.defineProperty(prototype, key, { enumerable: true });
  }
  Object.defineProperty(prototype, Symbol.toStringTag, { value: name, configurable: true });
}

export function defineConstants(targets: object[], constants: Record<string, number>): void {
  for (const name of Object.keys(constants)) {
    for (const target of targets) Object.defineProperty(target, name, { value: constants[name], enumerable: true });
  }
}

export function requireInternal(token: unknown): void {
  if (token !== INTERNAL) throw withCode("ERR_ILLEGAL_CONSTRUCTOR", new TypeError("Illegal constructor"));
}

export function refuseThis(name: string): never {
  throw withCode("ERR_INVALID_THIS", new TypeError(`Value of "this" must be of type ${name}`));
}

export function refuseMissing(...names: string[]): never {
  const subject = `${names.map((name) => `"${name}"`).join(" and ")} argument${names.length > 1 ? "s" : ""}`;
  throw withCode("ERR_MISSING_ARGS", new TypeError(`The ${subject} must be specified`));
}

export function invalidState(message: string): TypeError {
  return withCode("ERR_INVALID_STATE", new TypeError(`Invalid state: ${message}`));
}

export function isObject(value: unknown): value is Record<PropertyKey, any> {
  return typeof value === "object" ? value !== null : typeof value === "function";
}

export function toWellFormed(value: unknown): string {
  return `${value}`.toWellFormed();
}

/** An object's name and chosen fields, as `console.log` shows them. */
export function describe(
  name: string,
  fields: object,
  depth: number | null,
  options: InspectOptions,
  inspect: Inspect,
): string {
  if (depth !== null && depth < 0) return `[${name}]`;
  return `${name} ${inspect(fields, { ...options, depth: options.depth == null ? null : options.depth - 1 })}`;
}

/** For the interfaces of Fetch, whose errors name the operation. */
export function requireArguments(given: number, needed: number, operation: string): void {
  if (given >= needed) return;
  const count = needed === 1 ? "1 argument" : `${needed} arguments`;
  throw new TypeError(`${operation}: ${count} required, but${given > 0 ? " only" : ""} ${given} found.`);
}

/** A method by which `structuredClone` copies an instance. */
export const CLONE: unique symbol = Symbol.for("chad.structuredClone");

export const NEEDS_TRANSFER = "Object that needs transfer was found in message but not listed in transferList";

/** Makes `structuredClone` refuse the instances, where it would give an empty object. */
export function defineUncloneable(
  Class: { prototype: object },
  message: string = "Cannot clone object of unsupported type.",
): void {
  function refuse(): never {
    throw new DOMException(message, "DataCloneError");
  }
  Object.defineProperty(Class.prototype, CLONE, { value: refuse });
}
