// `AssertionError`, and the messages that it writes by itself.

import { requireObject } from "../arguments.ts";
import { natives } from "../util/binding.ts";
import { shortestEdit, type Edit } from "../util/diff.ts";
import { wantsColors } from "../util/terminal.ts";
import { INSPECT } from "../web/idl.ts";

export interface Failure {
  message?: unknown;
  actual?: unknown;
  expected?: unknown;
  operator?: string;
  stackStartFn?: Function;
  diff?: "simple" | "full";
}

/** The unchanged lines that a diff shows after a change. */
const CONTEXT = 5;
const MAX_LINES = 50;
const MAX_CHARACTERS = 512;

const isObject = (value: unknown): boolean => Object(value) === value;

/** Without its stack, in which two errors always differ. */
function withoutStack(error: Error): object {
  const copy = Object.assign(Object.create(Object.getPrototypeOf(error)), error);
  Object.defineProperty(copy, "message", { value: error.message });
  return Object.hasOwn(error, "cause") ? Object.defineProperty(copy, "cause", { value: error.cause }) : copy;
}

function linesOf(value: unknown): string[] {
  const limits = { depth: 1000, maxArrayLength: Infinity, showHidden: false, showProxy: false };
  const options = { ...limits, compact: false, customInspect: false, sorted: true, getters: true };
  return natives.nativeInspect(value, options).split("\n");
}

function abridged(lines: string[], isFull: boolean): string {
  return (isFull || lines.length <= MAX_LINES ? lines : [...lines.slice(0, MAX_LINES - 4), "..."]).join("\n");
}

function painter(): (text: string, color: number) => string {
  const isColored = wantsColors(process.stderr);
  return (text, color) => (isColored ? `\x1b[${color}m${text}\x1b[39m` : text);
}

function showEdits(edits: Edit[], isFull: boolean): string {
  const paint = painter();
  const shown: string[] = [];
  let [same, hasSkipped] = [[] as string[], false];
  for (const [side, line] of edits) {
    if (side === 0) {
      same.push(`  ${line}`);
      continue;
    }
    if (same.length > CONTEXT + 2 && !isFull)
      [same, hasSkipped] = [[...same.slice(0, CONTEXT), "...", same.at(-1)!], true];
    shown.push(...same.splice(0), side > 0 ? paint(`+ ${line}`, 32) : paint(`- ${line}`, 31));
  }
  const body = [...shown, ...(isFull ? same : same.slice(0, CONTEXT))].join("\n");
  return `${paint("+ actual", 32)} ${paint("- expected", 31)}\n${hasSkipped ? "... Skipped lines\n" : ""}\n${body}\n`;
}

function showOneLiners(actual: unknown, expected: unknown, left: string, right: string): string {
  const quotes = 2 * (Number(typeof actual === "string") + Number(typeof expected === "string"));
  if (left.length + right.length - quotes <= 12 && (actual !== 0 || expected !== 0)) return `\n${left} !== ${right}\n`;
  const shown = showEdits(
    [
      [1, left],
      [-1, right],
    ],
    true,
  );
  const fits = left.length + right.length <= (process.stderr.isTTY ? process.stderr.columns : 80);
  const first = left.split("").findIndex((character, index) => character !== right[index]);
  return fits && first >= 3 ? `${shown}${" ".repeat(first + 2)}^\n` : shown;
}

export function describeDifference({ message, actual, expected, operator, diff }: Failure): string {
  const [left, right] = [linesOf(actual), linesOf(expected)];
  const areObjects = isObject(actual) && isObject(expected) && typeof actual === typeof expected;
  let heading = `Expected values to be ${operator === "strictEqual" ? "strictly equal" : "strictly deep-equal"}:`;
  if (operator === "partialDeepStrictEqual") heading = "Expected values to be partially and strictly deep-equal:";
  if (operator === "strictEqual" && areObjects) heading = 'Expected "actual" to be reference-equal to "expected":';
  let body: string;
  if (left.length === 1 && right.length === 1 && !(isObject(actual) && isObject(expected))) {
    body = showOneLiners(actual, expected, left[0], right[0]);
  } else if (left.join("\n") === right.join("\n")) {
    heading = "Values have same structure but are not reference-equal:";
    body = `\n${abridged(left, diff === "full")}\n`;
  } else {
    const same = (one: string, other: string): boolean =>
      one === other || (isObject(actual) && (one === `${other},` || `${one},` === other));
    body = showEdits(shortestEdit(left, right, same), diff === "full");
  }
  return `${message || heading}\n${body}`;
}

function describeSameness({ actual, operator, diff }: Failure): string {
  const lines = linesOf(actual);
  let wish = operator === "notStrictEqual" ? "to be strictly unequal to:" : "not to be strictly deep-equal to:";
  if (operator === "notStrictEqual" && isObject(actual)) wish = 'not to be reference-equal to "expected":';
  if (lines.length > 1) return `Expected "actual" ${wish}\n\n${abridged(lines, diff === "full")}\n`;
  return `Expected "actual" ${wish}${lines[0].length > 5 ? "\n\n" : " "}${lines[0]}`;
}

function describeLoosely({ actual, expected, operator, diff }: Failure): string {
  const cut = (text: string): string =>
    text.length > MAX_CHARACTERS && diff !== "full" ? `${text.slice(0, MAX_CHARACTERS - 3)}...` : text;
  const [left, right] = [actual, expected].map((value) => cut(linesOf(value).join("\n")));
  if (operator === "deepEqual") {
    return `Expected values to be loosely deep-equal:\n\n${left}\n\nshould loosely deep-equal\n\n${right}`;
  }
  if (operator !== "notDeepEqual") return `${left} ${operator} ${right}`;
  if (left === right) return `Expected "actual" not to be loosely deep-equal to:\n\n${left}`;
  return `Expected values not to be loosely deep-equal:\n\n${left}\n\nshould not loosely deep-equal\n\n${right}`;
}

function describe(failure: Failure): string {
  const { message, actual, expected, operator } = failure;
  if (actual instanceof Error && expected instanceof Error) {
    failure = { ...failure, actual: withoutStack(actual), expected: withoutStack(expected) };
  }
  if (["strictEqual", "deepStrictEqual", "partialDeepStrictEqual"].includes(operator!)) {
    return describeDifference(failure);
  }
  if (message !== undefined && message !== null) return String(message);
  const isNegated = operator === "notStrictEqual" || operator === "notDeepStrictEqual";
  return isNegated ? describeSameness(failure) : describeLoosely(failure);
}

function shortened(value: unknown): unknown {
  if (typeof value !== "string") return value;
  const lines = value.split("\n", 11);
  if (lines.length > 10) return `${lines.slice(0, 10).join("\n")}\n...`;
  return value.length > MAX_CHARACTERS ? `${value.slice(0, MAX_CHARACTERS)}...` : value;
}

export class AssertionError extends Error {
  generatedMessage: boolean;
  code = "ERR_ASSERTION";
  actual: unknown;
  expected: unknown;
  operator: string | undefined;
  diff: string;

  constructor(failure: Failure) {
    super(describe(requireObject(failure, "options")));
    this.generatedMessage = failure.message === undefined || failure.message === null;
    this.actual = failure.actual;
    this.expected = failure.expected;
    this.operator = failure.operator;
    this.diff = failure.diff ?? "simple";
    // The stack's heading shows the code.
    Object.defineProperty(this, "name", {
      value: "AssertionError [ERR_ASSERTION]",
      writable: true,
      configurable: true,
    });
    Error.captureStackTrace(this, failure.stackStartFn ?? new.target);
    void this.stack;
    this.name = "AssertionError";
  }

  override toString(): string {
    return `${this.name} [${this.code}]: ${this.message}`;
  }

  /** The message has shown the values. */
  [INSPECT](_depth: number, options: object): string {
    const { actual, expected } = this;
    [this.actual, this.expected] = [shortened(actual), shortened(expected)];
    const text = natives.nativeInspect(this, { ...options, customInspect: false, depth: 0 });
    [this.actual, this.expected] = [actual, expected];
    return text;
  }
}

/** A message that is an error is thrown in its place. `generated` serves where there is no message. */
export function failWith(failure: Failure, generated?: string): never {
  if (failure.message instanceof Error) throw failure.message;
  const error = new AssertionError({ ...failure, message: failure.message ?? generated });
  error.generatedMessage = failure.message === undefined || failure.message === null;
  throw error;
}
