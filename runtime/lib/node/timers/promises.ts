import { requireNumber, requireObject } from "../../internal/arguments.ts";
import { abortErrorOf, addAbortListener } from "../../internal/events/abort.ts";
import { optionalSignal, requireBoolean } from "../../internal/validate.ts";

interface Options {
  signal?: AbortSignal;
  ref?: boolean;
}
type Handle = Disposable & { unref(): unknown };

// As they are at the start, since tests replace the globals.
const { setTimeout: startTimeout, setInterval: startInterval, setImmediate: startImmediate } = globalThis;

function check(delay: number | undefined, options: Options): void {
  if (delay !== undefined) requireNumber(delay, "delay");
  const signal = optionalSignal(requireObject(options, "options").signal, "options.signal");
  if (options.ref !== undefined) requireBoolean(options.ref, "options.ref");
  if (signal?.aborted) throw abortErrorOf(signal);
}

function wait<T>(
  start: (fire: () => void) => Handle,
  delay: number | undefined,
  value: T,
  options: Options,
): Promise<T> {
  let listener: Disposable | undefined;
  const promise = new Promise<T>((resolve, reject) => {
    check(delay, options);
    const { signal, ref } = options;
    const handle = start(() => resolve(value));
    if (ref === false) handle.unref();
    if (signal === undefined) return;
    listener = addAbortListener(signal, () => {
      handle[Symbol.dispose]();
      reject(abortErrorOf(signal));
    });
  });
  return listener === undefined ? promise : promise.finally(listener[Symbol.dispose]);
}

export function setTimeout<T = void>(delay?: number, value?: T, options: Options = {}): Promise<T> {
  return wait((fire) => startTimeout(fire, delay), delay, value as T, options);
}

export function setImmediate<T = void>(value?: T, options: Options = {}): Promise<T> {
  return wait(startImmediate, undefined, value as T, options);
}

export async function* setInterval<T = void>(delay?: number, value?: T, options: Options = {}): AsyncGenerator<T> {
  check(delay, options);
  const { signal, ref } = options;
  let due = 0;
  let wake: ((value?: unknown) => void) | undefined;
  const interval = startInterval(() => {
    due++;
    wake?.();
  }, delay);
  if (ref === false) interval.unref();
  const listener =
    signal &&
    addAbortListener(signal, () => {
      interval.close();
      wake?.();
    });
  try {
    while (!signal?.aborted) {
      if (due === 0) await new Promise((resolve) => (wake = resolve));
      for (; due > 0; due--) yield value as T;
    }
    throw abortErrorOf(signal);
  } finally {
    interval.close();
    listener?.[Symbol.dispose]();
  }
}

export const scheduler = {
  wait: (delay: number, options?: Options): Promise<void> => setTimeout(delay, undefined, options),
  yield: (): Promise<void> => setImmediate(),
};

export default { setTimeout, setImmediate, setInterval, scheduler };
