// https://dom.spec.whatwg.org/#aborting-ongoing-activities

import { requireInteger, withCode } from "../arguments.ts";
import { DOMException } from "./dom-exception.ts";
import { Event } from "./event.ts";
import { defineHandlers, EventTarget, fire } from "./event-target.ts";
import { defineInterface, describe, INSPECT, INTERNAL, isObject, requireInternal } from "./idl.ts";
import type { Inspect, InspectOptions } from "./idl.ts";
import { LISTENERS_CHANGED, MAX_LISTENERS } from "./target-keys.ts";
import { startTimer } from "./timers.ts";

/** How sources hold a dependent: weakly unless it is listened to, or one long-lived signal would keep them all. */
interface Link {
  weak: WeakRef<AbortSignal>;
  strong: AbortSignal | undefined;
}

export let isSignal: (value: unknown) => value is AbortSignal;
let abortSignal: (signal: AbortSignal, reason: unknown) => void;
let dependOn: (sources: AbortSignal[]) => AbortSignal;

export function abortError(): DOMException {
  return new DOMException("This operation was aborted", "AbortError");
}

function refuseSignals(message: string): never {
  throw withCode("ERR_INVALID_ARG_TYPE", new TypeError(message));
}

export class AbortSignal extends EventTarget {
  #isAborted = false;
  #reason: unknown;
  #sources: AbortSignal[] | undefined;
  #link: Link | undefined;
  #dependents: Set<Link> | undefined;
  /** The number of dependents at which the dead ones are next dropped. */
  #pruneAt = 64;

  static {
    isSignal = (value): value is AbortSignal => isObject(value) && #isAborted in value;
    abortSignal = (signal, reason) => signal.#abort(reason);
    dependOn = (sources) => new AbortSignal(INTERNAL).#follow(sources);
  }

  constructor(token: unknown = undefined) {
    requireInternal(token);
    super();
    this[MAX_LISTENERS] = 0;
  }

  static abort(reason: unknown = abortError()): AbortSignal {
    const signal = new AbortSignal(INTERNAL);
    signal.#abort(reason);
    return signal;
  }

  static timeout(delay: number): AbortSignal {
    requireInteger(delay, "delay", 0, 2 ** 32 - 1);
    const signal = new AbortSignal(INTERNAL);
    const expire = (): void =>
      signal.#abort(new DOMException("The operation was aborted due to timeout", "TimeoutError"));
    startTimer(expire, delay).unref();
    return signal;
  }

  static any(signals: Iterable<AbortSignal>): AbortSignal {
    if (!isObject(signals) || typeof signals[Symbol.iterator] !== "function") {
      refuseSignals("signals cannot be converted to sequence.");
    }
    const sources = [...signals];
    const index = sources.findIndex((source) => !isSignal(source));
    if (index >= 0) refuseSignals(`signals[${index}] is not of type AbortSignal.`);
    return dependOn(sources);
  }

  get aborted(): boolean {
    return this.#isAborted;
  }

  get reason(): unknown {
    return this.#reason;
  }

  throwIfAborted(): void {
    if (this.#isAborted) throw this.#reason;
  }

  [LISTENERS_CHANGED](type: string, count: number): void {
    if (type === "abort" && this.#link) this.#link.strong = count > 0 ? this : undefined;
  }

  [INSPECT](depth: number, options: InspectOptions, inspect: Inspect): string {
    return describe(this.constructor.name, { aborted: this.#isAborted }, depth, options, inspect);
  }

  #follow(signals: AbortSignal[]): AbortSignal {
    const aborted = signals.find((signal) => signal.#isAborted);
    if (aborted) {
      this.#abort(aborted.#reason);
      return this;
    }
    this.#link = { weak: new WeakRef(this), strong: undefined };
    this.#sources = signals.flatMap((signal) => signal.#sources ?? [signal]);
    for (const source of this.#sources) source.#addDependent(this.#link);
    return this;
  }

  #addDependent(link: Link): void {
    const links = (this.#dependents ??= new Set());
    links.add(link);
    if (links.size < this.#pruneAt) return;
    for (const other of links) if (other.weak.deref() === undefined) links.delete(other);
    this.#pruneAt = Math.max(64, links.size * 2);
  }

  #abort(reason: unknown): void {
    if (this.#isAborted) return;
    // All are marked before any listener runs.
    const signals: AbortSignal[] = [this];
    for (const link of this.#dependents ?? []) {
      const dependent = link.weak.deref();
      if (dependent) signals.push(dependent);
    }
    for (const signal of signals) {
      signal.#isAborted = true;
      signal.#reason = reason;
      for (const source of signal.#sources ?? []) source.#dependents?.delete(signal.#link!);
      signal.#sources = signal.#link = signal.#dependents = undefined;
    }
    for (const signal of signals) fire(signal, new Event("abort"));
  }
}

defineInterface(AbortSignal);
defineHandlers(AbortSignal.prototype, "abort");

export class AbortController {
  #signal: AbortSignal | undefined;

  get signal(): AbortSignal {
    return (this.#signal ??= new AbortSignal(INTERNAL));
  }

  abort(reason: unknown = abortError()): void {
    abortSignal((this.#signal ??= new AbortSignal(INTERNAL)), reason);
  }

  [INSPECT](depth: number, options: InspectOptions, inspect: Inspect): string {
    const { name } = this.constructor;
    return depth < 0 ? `${name} {}` : describe(name, { signal: this.signal }, depth, options, inspect);
  }
}

defineInterface(AbortController);

/** A new signal that aborts with the given one, which may be a polyfill's. */
export function followSignal(source: AbortSignal | null): AbortSignal {
  if (isSignal(source)) return dependOn([source]);
  const signal = new AbortSignal(INTERNAL);
  const foreign = source as AbortSignal | null;
  const abort = (): void => abortSignal(signal, foreign!.reason ?? abortError());
  if (foreign?.aborted) abort();
  else foreign?.addEventListener("abort", abort, { once: true });
  return signal;
}
