// The program's functions, for SQL to call.

import { flag, type Options, refuseType } from "./arguments.ts";
import { BIGINTS, type Database, EXACT, natives } from "./binding.ts";

type Callback = (...values: any[]) => unknown;

const DETERMINISTIC = 0x800;
const DIRECT_ONLY = 0x80000;

function define(database: Database, name: string, options: Options, count: number, callbacks: Callback[]): void {
  const deterministic = flag(options, "deterministic", false) ? DETERMINISTIC : 0;
  const flags = deterministic | (flag(options, "directOnly", false) ? DIRECT_ONLY : 0);
  const reading = flag(options, "useBigIntArguments", false) ? BIGINTS : EXACT;
  natives.defineSqlFunction(database, name, flag(options, "varargs", false) ? -1 : count, flags, reading, ...callbacks);
}

export function defineFunction(database: Database, name: string, options: Options, body: unknown): void {
  if (typeof body !== "function") refuseType("function", "a function");
  define(database, name, options, body.length, [body as Callback]);
}

export function defineAggregate(database: Database, name: string, options: Options): void {
  const { start, step, result, inverse } = options;
  if (start === undefined) refuseType("options.start", "a function or a primitive value");
  if (typeof step !== "function") refuseType("options.step", "a function");
  if (inverse !== undefined && typeof inverse !== "function") refuseType("options.inverse", "a function");

  const groups = new Map<number, unknown>();
  const stateOf = (group: number): unknown => {
    if (!groups.has(group)) groups.set(group, typeof start === "function" ? start() : start);
    return groups.get(group);
  };
  const applying =
    (change: Callback): Callback =>
    (group, ...values) =>
      void groups.set(group, change(stateOf(group), ...values));
  const value = (group: number): unknown => (typeof result === "function" ? result(stateOf(group)) : stateOf(group));
  const end = (group: number): unknown => {
    try {
      return value(group);
    } finally {
      groups.delete(group);
    }
  };
  const count = Math.max(step.length, inverse?.length ?? 0, 1) - 1;
  define(database, name, options, count, [applying(step), end, ...(inverse ? [value, applying(inverse)] : [])]);
}

export function defineAuthorizer(database: Database, callback: unknown): void {
  if (callback === null) return natives.defineAuthorizer(database, null);
  if (typeof callback !== "function") refuseType("callback", "a function or null");
  natives.defineAuthorizer(database, (...values) => {
    const answer = callback(...values);
    if (answer === 0 || answer === 1 || answer === 2) return answer;
    if (Number.isInteger(answer)) throw new RangeError("Authorizer callback returned a invalid authorization code");
    throw new TypeError("Authorizer callback must return an integer authorization code");
  });
}
