import { host } from "../arguments.ts";
import { AbortError } from "../errors.ts";
import { optionalSignal, requireFunction } from "../validate.ts";
import { UNSTOPPABLE } from "../web/target-keys.ts";

/** Calls the listener once the signal has aborted, which may be already. */
export function addAbortListener(signal: AbortSignal, listener: (event?: any) => void): Disposable {
  if (optionalSignal(signal, "signal") === undefined) host.refuseType("signal", "an instance of AbortSignal", signal);
  requireFunction(listener, "listener");
  if (signal.aborted) queueMicrotask(() => listener());
  else signal.addEventListener("abort", listener, { once: true, [UNSTOPPABLE]: true } as object);
  return { [Symbol.dispose]: (): void => signal.removeEventListener("abort", listener) };
}

export function abortErrorOf(signal: AbortSignal): AbortError {
  return new AbortError(undefined, { cause: signal.reason });
}
