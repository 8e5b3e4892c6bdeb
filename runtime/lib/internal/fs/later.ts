// Asynchronous calls. The work is done at once where it cannot block, and its result comes in a later turn.

import { host } from "../arguments.ts";
import { AbortError } from "../errors.ts";
import { system } from "../process/binding.ts";

export type Callback<T = any> = (error: Error | null, result?: T, data?: any) => void;

export function requireCallback(value: unknown, name: string = "cb"): Callback {
  return typeof value === "function" ? (value as Callback) : host.refuseType(name, "of type function", value);
}

/** Takes it off the end of the arguments. */
export function takeCallback(values: unknown[]): Callback {
  while (values.length > 0 && values[values.length - 1] === undefined) values.pop();
  const last = values.pop();
  return requireCallback(typeof last === "function" ? last : undefined);
}

/** Whether the system refused, which a callback is told. A bad argument is thrown at the caller instead. */
export function isFailure(error: unknown): error is Error {
  const { syscall, code } = (error ?? {}) as NodeJS.ErrnoException;
  return syscall !== undefined || code === "ERR_FS_FILE_TOO_LARGE" || code === "ERR_STRING_TOO_LONG";
}

export function deliver<T>(callback: Callback<T>, work: () => T): void {
  let result: T;
  try {
    result = work();
  } catch (error) {
    if (!isFailure(error)) throw error;
    return system.completeLater(callback, error);
  }
  if (result === undefined) system.completeLater(callback, null);
  else system.completeLater(callback, null, result);
}

/** The callback form of a synchronous function. */
export function withCallback(work: (...values: any[]) => unknown, values: unknown[]): void {
  deliver(takeCallback(values), () => work(...values));
}

export function settle<T>(start: (callback: Callback<T>) => void): Promise<T> {
  return new Promise((resolve, reject) => start((error, result) => (error ? reject(error) : resolve(result as T))));
}

/** The promise form of a synchronous function. */
export function withPromise<T>(work: (...values: any[]) => T, values: unknown[]): Promise<T> {
  return settle((callback) => deliver(callback, () => work(...values)));
}

export function nextTurn(): Promise<void> {
  return new Promise((resolve) => system.completeLater(resolve));
}

/** The callback runs outside the promise, so that what it throws is an uncaught exception. */
export function report<T>(promise: Promise<T>, callback: Callback<T>): void {
  promise.then(
    (result) => (result === undefined ? process.nextTick(callback, null) : process.nextTick(callback, null, result)),
    (error) => process.nextTick(callback, error),
  );
}

export function checkAbort(signal: AbortSignal | undefined): void {
  if (signal?.aborted) throw new AbortError(undefined, { cause: signal.reason });
}
