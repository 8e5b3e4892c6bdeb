// The assertions about what is thrown or rejected.

import { host } from "../arguments.ts";
import { coded } from "../errors.ts";
import { natives } from "../util/binding.ts";
import { isDeepStrictEqual } from "../util/equality.ts";
import { requireFunction } from "../validate.ts";
import { describeDifference, failWith } from "./error.ts";

/** Missing if nothing was thrown. */
type Outcome = { error: any } | undefined;

const show = (value: unknown): string => natives.nativeInspect(value);

function outcomeOf(action: Function): Outcome {
  requireFunction(action, "fn");
  try {
    action();
  } catch (error) {
    return { error };
  }
  return undefined;
}

async function settledOutcomeOf(action: any): Promise<Outcome> {
  const promise = typeof action === "function" ? action() : action;
  if (typeof promise?.then !== "function" || typeof promise.catch !== "function") {
    if (promise === action) host.refuseType("promiseFn", "of type function or an instance of Promise", action);
    const got = Object(promise) === promise ? `an instance of ${promise.constructor?.name}` : show(promise);
    const given = promise == null || Object(promise) === promise ? got : `type ${typeof promise} (${got})`;
    const text = `Expected instance of Promise to be returned from the "promiseFn" function but got ${given}.`;
    throw coded(TypeError, "ERR_INVALID_RETURN_VALUE", text);
  }
  try {
    await promise;
  } catch (error) {
    return { error };
  }
  return undefined;
}

class Comparison {
  [key: string]: unknown;
}

function compareFields(actual: any, expected: any): string | undefined {
  const operator = "deepStrictEqual";
  if (typeof actual !== "object" || actual === null) return describeDifference({ actual, expected, operator });
  const keys = [...Object.keys(expected), ...(expected instanceof Error ? ["name", "message"] : [])];
  if (keys.length === 0) host.refuseValue("error", "may not be an empty object", expected);
  const [found, wanted] = [new Comparison(), new Comparison()];
  for (const key of keys) {
    if (key in actual) found[key] = actual[key];
    const isMatch =
      typeof actual[key] === "string" && expected[key] instanceof RegExp && expected[key].test(actual[key]);
    wanted[key] = isMatch ? actual[key] : expected[key];
  }
  return isDeepStrictEqual(found, wanted)
    ? undefined
    : describeDifference({ actual: found, expected: wanted, operator });
}

const isErrorClass = (value: Function): boolean => value === Error || Error.isPrototypeOf(value);

/** Why the error is not the expected one, if it is not. */
function mismatch(actual: any, expected: any): string | undefined {
  if (expected instanceof RegExp) {
    if (expected.exec(String(actual))) return undefined;
    return `The input did not match the regular expression ${show(expected)}. Input:\n\n${show(String(actual))}\n`;
  }
  if (typeof expected !== "function") return compareFields(actual, expected);
  if (expected.prototype !== undefined && actual instanceof expected) return undefined;
  if (isErrorClass(expected)) {
    const start = `The error is expected to be an instance of "${expected.name}". Received `;
    if (!(actual instanceof Error)) return `${start}"${natives.nativeInspect(actual, { depth: -1 })}"`;
    const name = actual.constructor?.name || actual.name;
    const kind = name === expected.name ? "an error with identical name but a different prototype." : `"${name}"`;
    return start + kind + (actual.message ? `\n\nError message:\n\n${actual.message}` : "");
  }
  const verdict = expected.call({}, actual);
  if (verdict === true) return undefined;
  const name = expected.name ? `"${expected.name}" ` : "";
  const caught = actual instanceof Error ? `\n\nCaught error:\n\n${actual}` : "";
  return `The ${name}validation function is expected to return "true". Received ${show(verdict)}${caught}`;
}

function expectError(stackStartFn: Function, kind: string, outcome: Outcome, expected: any, message: unknown): void {
  const operator = stackStartFn.name;
  if (typeof expected === "string" && message === undefined) {
    const isText = typeof outcome?.error !== "object";
    if (outcome !== undefined && (isText ? outcome.error : outcome.error?.message) === expected) {
      const text = `The error ${isText ? "" : "message "}"${expected}" is identical to the message.`;
      throw coded(TypeError, "ERR_AMBIGUOUS_ARGUMENT", `The "error/message" argument is ambiguous. ${text}`);
    }
    [expected, message] = [undefined, expected];
  } else if (expected != null && Object(expected) !== expected) {
    host.refuseType("error", "of type function or an instance of Error, RegExp, or Object", expected);
  }
  if (outcome === undefined) {
    const name = expected?.name ? ` (${expected.name})` : "";
    const text = `Missing expected ${kind}${name}${message ? `: ${message}` : "."}`;
    failWith({ message: text, expected, operator, stackStartFn });
  }
  const reason = expected ? mismatch(outcome.error, expected) : undefined;
  if (reason !== undefined) failWith({ message, actual: outcome.error, expected, operator, stackStartFn }, reason);
}

function expectNone(stackStartFn: Function, kind: string, outcome: Outcome, expected: any, message: unknown): void {
  if (outcome === undefined) return;
  if (typeof expected === "string") [expected, message] = [undefined, expected];
  if (expected && typeof expected !== "function" && !(expected instanceof RegExp)) {
    host.refuseType("expected", "of type function or an instance of RegExp", expected);
  }
  if (expected && mismatch(outcome.error, expected) !== undefined) throw outcome.error;
  const text = `Got unwanted ${kind}${message ? `: ${message}` : "."}\nActual message: "${outcome.error?.message}"`;
  failWith({ message: text, actual: outcome.error, expected, operator: stackStartFn.name, stackStartFn });
}

export function throws(action: Function, expected?: unknown, message?: unknown): void {
  expectError(throws, "exception", outcomeOf(action), expected, message);
}

export async function rejects(action: unknown, expected?: unknown, message?: unknown): Promise<void> {
  expectError(rejects, "rejection", await settledOutcomeOf(action), expected, message);
}

export function doesNotThrow(action: Function, expected?: unknown, message?: unknown): void {
  expectNone(doesNotThrow, "exception", outcomeOf(action), expected, message);
}

export async function doesNotReject(action: unknown, expected?: unknown, message?: unknown): Promise<void> {
  expectNone(doesNotReject, "rejection", await settledOutcomeOf(action), expected, message);
}

export function ifError(actual: any): void {
  if (actual === undefined || actual === null) return;
  const text = typeof actual.message === "string" ? actual.message || actual.constructor?.name : show(actual);
  const message = `ifError got unwanted exception: ${text}`;
  failWith({ message, actual, expected: null, operator: "ifError", stackStartFn: ifError });
}
