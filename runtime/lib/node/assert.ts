import { AssertionError } from "../internal/assert/error.ts";
import { doesNotReject, doesNotThrow, ifError, rejects, throws } from "../internal/assert/exceptions.ts";
import {
  deepEqual,
  deepStrictEqual,
  doesNotMatch,
  equal,
  fail,
  failTruth,
  match,
  notDeepEqual,
  notDeepStrictEqual,
  notEqual,
  notStrictEqual,
  partialDeepStrictEqual,
  strictEqual,
} from "../internal/assert/values.ts";

export function ok(...given: unknown[]): void {
  if (!given[0]) failTruth(ok, given);
}

export function strict(...given: unknown[]): void {
  if (!given[0]) failTruth(strict, given);
}

Object.assign(ok, {
  AssertionError,
  ok,
  deepEqual,
  deepStrictEqual,
  doesNotMatch,
  equal,
  fail,
  match,
  notDeepEqual,
  notDeepStrictEqual,
  notEqual,
  notStrictEqual,
  partialDeepStrictEqual,
  strictEqual,
  doesNotReject,
  doesNotThrow,
  ifError,
  rejects,
  throws,
  strict,
});
Object.assign(strict, ok, {
  equal: strictEqual,
  deepEqual: deepStrictEqual,
  notEqual: notStrictEqual,
  notDeepEqual: notDeepStrictEqual,
});

export * from "../internal/assert/exceptions.ts";
export { AssertionError, deepEqual, deepStrictEqual, doesNotMatch, equal, fail, match, notDeepEqual };
export { notDeepStrictEqual, notEqual, notStrictEqual, partialDeepStrictEqual, strictEqual };
export default ok;
