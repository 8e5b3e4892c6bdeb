import { host, requireNumber } from "../arguments.ts";
import { isBinary, natives, viewOf } from "./binding.ts";
import { BINARY, failure, MAX_SIZE, requireCallback } from "./inputs.ts";

type Callback<Result> = (error: null | undefined, result: Result) => void;
type Binary = ArrayBufferView | ArrayBuffer;

const RANDOM_INTS = 2 ** 48;

function inRange(value: unknown, name: string, scale: number, most: number): number {
  const bytes = requireNumber(value, name) * scale;
  return bytes >= 0 && bytes <= most ? bytes >>> 0 : host.refuseRange(name, `>= 0 && <= ${most}`, bytes);
}

export function randomBytes(size: number, callback?: Callback<Buffer>): Buffer | undefined {
  const bytes = natives.fillWithRandom(Buffer.alloc(inRange(size, "size", 1, MAX_SIZE)));
  if (callback === undefined) return bytes;
  setImmediate(requireCallback(callback), null, bytes);
  return undefined;
}

/** `offset` and `size` count elements. */
export function randomFillSync<Target extends Binary>(buf: Target, offset: number = 0, size?: number): Target {
  if (!isBinary(buf)) host.refuseType("buf", "an instance of ArrayBuffer or ArrayBufferView", buf);
  const [bytes, scale] = [viewOf(buf), (buf as Uint8Array).BYTES_PER_ELEMENT ?? 1];
  const start = inRange(offset, "offset", scale, Math.min(bytes.length, MAX_SIZE));
  const end = size === undefined ? bytes.length : start + inRange(size, "size", scale, MAX_SIZE);
  if (end > bytes.length) host.refuseRange("size + offset", `<= ${bytes.length}`, end);
  natives.fillWithRandom(bytes.subarray(start, end));
  return buf;
}

export function randomFill(buf: Binary, ...rest: any[]): void {
  const callback = requireCallback<Callback<Binary>>(rest.pop());
  setImmediate(callback, null, randomFillSync(buf, rest[0], rest[1]));
}

export function randomInt(first: number, second?: number | Callback<number>, third?: Callback<number>): number | void {
  const hasMin = second !== undefined && typeof second !== "function";
  const [min, max, callback] = hasMin ? [first, second, third] : [0, first, second];
  if (!Number.isSafeInteger(min)) host.refuseType("min", "a safe integer", min);
  if (!Number.isSafeInteger(max)) host.refuseType("max", "a safe integer", max);
  if (max <= min) host.refuseRange("max", `greater than the value of "min" (${min})`, max);
  const range = max - min;
  if (range >= RANDOM_INTS) host.refuseRange(hasMin ? "max - min" : "max", `<= ${RANDOM_INTS - 1}`, range);

  // A draw past the last whole multiple of the range would favour small results.
  const words = new Uint32Array(2);
  let drawn: number;
  do {
    natives.fillWithRandom(words);
    drawn = (words[0] >>> 16) * 2 ** 32 + words[1];
  } while (drawn >= RANDOM_INTS - (RANDOM_INTS % range));
  const result = min + (drawn % range);
  return callback === undefined ? result : process.nextTick(requireCallback(callback), undefined, result);
}

export function timingSafeEqual(left: unknown, right: unknown): boolean {
  const [first, second] = [left, right].map((value, index) => {
    if (isBinary(value)) return value;
    const message = `The "buf${index + 1}" argument must be ${BINARY}.`;
    throw failure(TypeError, "ERR_INVALID_ARG_TYPE", message);
  });
  if (first.byteLength === second.byteLength) return natives.equalInConstantTime(first, second);
  throw failure(RangeError, "ERR_CRYPTO_TIMING_SAFE_EQUAL_LENGTH", "Input buffers must have the same byte length");
}
