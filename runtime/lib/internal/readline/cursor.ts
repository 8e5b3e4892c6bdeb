// The escape sequences that move a terminal's cursor and clear its lines.

import { host } from "../arguments.ts";
import { coded } from "../errors.ts";
import { requireFunction } from "../validate.ts";

type Output = { write(text: string, callback?: Done): boolean } | null | undefined;
type Done = (error?: Error | null) => void;

export const CLEAR_SCREEN_DOWN: string = "\x1b[0J";

export function placingSequence(x: number, y: number | undefined): string {
  return typeof y === "number" ? `\x1b[${y + 1};${x + 1}H` : `\x1b[${x + 1}G`;
}

export function movingSequence(dx: number, dy: number): string {
  const across = dx < 0 ? `\x1b[${-dx}D` : dx > 0 ? `\x1b[${dx}C` : "";
  return across + (dy < 0 ? `\x1b[${-dy}A` : dy > 0 ? `\x1b[${dy}B` : "");
}

/** Left of the cursor if `direction` is negative, right of it if positive, and otherwise the whole line. */
export function clearingSequence(direction: number): string {
  return direction < 0 ? "\x1b[1K" : direction > 0 ? "\x1b[0K" : "\x1b[2K";
}

function send(output: Output, sequence: string, callback: Done | undefined): boolean {
  if (callback !== undefined) requireFunction(callback, "callback");
  if (output != null && sequence !== "") return output.write(sequence, callback);
  if (callback !== undefined) process.nextTick(callback, null);
  return true;
}

export function cursorTo(output: Output, x: number, y?: number | Done, callback?: Done): boolean {
  if (typeof y === "function") return cursorTo(output, x, undefined, y);
  if (Number.isNaN(x)) host.refuseValue("x", "is invalid", x);
  if (Number.isNaN(y)) host.refuseValue("y", "is invalid", y);
  if (output != null && typeof x !== "number" && typeof y === "number") {
    throw coded(TypeError, "ERR_INVALID_CURSOR_POS", "Cannot set cursor row without setting its column");
  }
  return send(output, typeof x === "number" ? placingSequence(x, y) : "", callback);
}

export function moveCursor(output: Output, dx: number, dy: number, callback?: Done): boolean {
  return send(output, movingSequence(dx, dy), callback);
}

export function clearLine(output: Output, direction: number, callback?: Done): boolean {
  return send(output, clearingSequence(direction), callback);
}

export function clearScreenDown(output: Output, callback?: Done): boolean {
  return send(output, CLEAR_SCREEN_DOWN, callback);
}
