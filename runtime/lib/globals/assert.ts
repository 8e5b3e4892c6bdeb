// ChadScript's `assert`, which fails the current test and never throws.

import { reportFailure } from "../internal/testing.ts";
import { isDeepEqual } from "../internal/util/equality.ts";
import { inspect } from "../internal/util/inspect.ts";

function fail(message: string = "assert.fail() was called"): void {
  reportFailure(`AssertionError: ${message}`);
}

function ok(value: unknown, message?: string): void {
  if (!value) fail(message ?? `expected a truthy value, got ${inspect(value)}`);
}

function strictEqual(actual: unknown, expected: unknown, message?: string): void {
  if (!isSame(actual, expected)) fail(message ?? `expected ${inspect(expected)}, got ${inspect(actual)}`);
}

function notStrictEqual(actual: unknown, expected: unknown, message?: string): void {
  if (isSame(actual, expected)) fail(message ?? `expected anything but ${inspect(expected)}`);
}

function deepEqual(actual: unknown, expected: unknown, message?: string): void {
  if (isDeepEqual(actual, expected, "contents")) return;
  fail(message ?? `expected ${inspect(expected, { depth: null })}, got ${inspect(actual, { depth: null })}`);
}

function isSame(left: unknown, right: unknown): boolean {
  return left === right || Object.is(left, right);
}

export default Object.assign((value: unknown, message?: string): void => ok(value, message), {
  ok,
  strictEqual,
  notStrictEqual,
  deepEqual,
  fail,
});
