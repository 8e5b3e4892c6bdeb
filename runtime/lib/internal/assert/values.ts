// The assertions about values.

import { host, requireString } from "../arguments.ts";
import { natives } from "../util/binding.ts";
import { isDeepEqual } from "../util/equality.ts";
import { refuseMissing } from "../web/idl.ts";
import { failWith } from "./error.ts";

/** The compiler passes the text of a call with one argument as the third. */
export function failTruth(stackStartFn: Function, given: unknown[]): never {
  const [actual, message, source] = given;
  let generated =
    typeof source === "string" ? `The expression evaluated to a falsy value:\n\n  ${source}\n` : undefined;
  if (given.length === 0) generated = "No value argument passed to `assert.ok()`";
  return failWith({ message, actual, expected: true, operator: "==", stackStartFn }, generated);
}

export function fail(message?: unknown): never {
  return failWith({ message, operator: "fail", stackStartFn: fail }, "Failed");
}

function isLooselyEqual(actual: unknown, expected: unknown): boolean {
  // oxlint-disable-next-line eqeqeq
  return actual == expected || Object.is(actual, expected);
}

function conclude(stackStartFn: Function, operator: string, given: unknown[], holds: boolean): void {
  if (given.length < 2) refuseMissing("actual", "expected");
  if (!holds) failWith({ actual: given[0], expected: given[1], message: given[2], operator, stackStartFn });
}

export function equal(...given: unknown[]): void {
  conclude(equal, "==", given, isLooselyEqual(given[0], given[1]));
}

export function notEqual(...given: unknown[]): void {
  conclude(notEqual, "!=", given, !isLooselyEqual(given[0], given[1]));
}

export function strictEqual(...given: unknown[]): void {
  conclude(strictEqual, "strictEqual", given, Object.is(given[0], given[1]));
}

export function notStrictEqual(...given: unknown[]): void {
  conclude(notStrictEqual, "notStrictEqual", given, !Object.is(given[0], given[1]));
}

export function deepEqual(...given: unknown[]): void {
  conclude(deepEqual, "deepEqual", given, isDeepEqual(given[0], given[1], "loose"));
}

export function notDeepEqual(...given: unknown[]): void {
  conclude(notDeepEqual, "notDeepEqual", given, !isDeepEqual(given[0], given[1], "loose"));
}

export function deepStrictEqual(...given: unknown[]): void {
  conclude(deepStrictEqual, "deepStrictEqual", given, isDeepEqual(given[0], given[1], "strict"));
}

export function notDeepStrictEqual(...given: unknown[]): void {
  conclude(notDeepStrictEqual, "notDeepStrictEqual", given, !isDeepEqual(given[0], given[1], "strict"));
}

export function partialDeepStrictEqual(...given: unknown[]): void {
  conclude(partialDeepStrictEqual, "partialDeepStrictEqual", given, isDeepEqual(given[0], given[1], "partial"));
}

function checkMatch(stackStartFn: Function, actual: string, expected: RegExp, message: unknown): void {
  if (!(expected instanceof RegExp)) host.refuseType("regexp", "an instance of RegExp", expected);
  const failure = { message, actual, expected, operator: stackStartFn.name, stackStartFn };
  try {
    requireString(actual, "string");
  } catch (error) {
    failWith(failure, (error as Error).message);
  }
  if ((expected.exec(actual) !== null) === (stackStartFn === match)) return;
  const [pattern, input] = [natives.nativeInspect(expected), natives.nativeInspect(actual)];
  const verb = stackStartFn === match ? "did not match" : "was expected to not match";
  failWith(failure, `The input ${verb} the regular expression ${pattern}. Input:\n\n${input}\n`);
}

export function match(text: string, pattern: RegExp, message?: unknown): void {
  checkMatch(match, text, pattern, message);
}

export function doesNotMatch(text: string, pattern: RegExp, message?: unknown): void {
  checkMatch(doesNotMatch, text, pattern, message);
}
