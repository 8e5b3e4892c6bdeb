// https://dom.spec.whatwg.org/#interface-event

import { requireObject } from "../arguments.ts";
import type { EventTarget } from "./event-target.ts";
import { defineConstants, defineInterface, describe, INSPECT, refuseMissing } from "./idl.ts";
import type { Inspect, InspectOptions } from "./idl.ts";

export interface EventInit {
  bubbles?: boolean;
  cancelable?: boolean;
  composed?: boolean;
}

/** What dispatching reads and changes. */
export class Progress {
  target: EventTarget | null = null;
  isDispatching = false;
  isPassive = false;
  isStopped = false;
  isTrusted = false;
}

/** `undefined` for what is no event. */
export let progressOf: (event: unknown) => Progress | undefined;

export class Event {
  #type: string;
  #bubbles: boolean;
  #cancelable: boolean;
  #isCanceled = false;
  #cancelBubble = false;
  readonly #composed: boolean;
  readonly #timeStamp = process.uptime() * 1000;
  readonly #progress = new Progress();

  static {
    progressOf = (event) =>
      typeof event === "object" && event !== null && #progress in event ? event.#progress : undefined;
  }

  constructor(type: string, options: EventInit | null = null) {
    if (arguments.length === 0) refuseMissing("type");
    if (options !== null) requireObject(options, "options");
    this.#type = `${type}`;
    this.#bubbles = Boolean(options?.bubbles);
    this.#cancelable = Boolean(options?.cancelable);
    this.#composed = Boolean(options?.composed);
  }

  initEvent(type: string, bubbles = false, cancelable = false): void {
    if (arguments.length === 0) refuseMissing("type");
    if (this.#progress.isDispatching) return;
    this.#type = `${type}`;
    this.#bubbles = Boolean(bubbles);
    this.#cancelable = Boolean(cancelable);
  }

  stopImmediatePropagation(): void {
    this.#cancelBubble = this.#progress.isStopped = true;
  }

  preventDefault(): void {
    if (!this.#progress.isPassive) this.#isCanceled = true;
  }

  get target(): EventTarget | null {
    return this.#progress.target;
  }

  get currentTarget(): EventTarget | null {
    return this.#progress.isDispatching ? this.#progress.target : null;
  }

  get srcElement(): EventTarget | null {
    return this.#progress.target;
  }

  get type(): string {
    return this.#type;
  }

  get cancelable(): boolean {
    return this.#cancelable;
  }

  get defaultPrevented(): boolean {
    return this.#cancelable && this.#isCanceled;
  }

  get timeStamp(): number {
    return this.#timeStamp;
  }

  composedPath(): EventTarget[] {
    return this.#progress.isDispatching ? [this.#progress.target!] : [];
  }

  get returnValue(): boolean {
    return !(this.#cancelable && this.#isCanceled);
  }

  get bubbles(): boolean {
    return this.#bubbles;
  }

  get composed(): boolean {
    return this.#composed;
  }

  get eventPhase(): number {
    return this.#progress.isDispatching ? 2 : 0;
  }

  get cancelBubble(): boolean {
    return this.#cancelBubble;
  }

  set cancelBubble(value: boolean) {
    if (value) this.#cancelBubble = true;
  }

  stopPropagation(): void {
    this.#cancelBubble = true;
  }

  get isTrusted(): boolean {
    return this.#progress.isTrusted;
  }

  [INSPECT](depth: number, options: InspectOptions, inspect: Inspect): string {
    const { type, defaultPrevented, cancelable, timeStamp } = this;
    const { name } = this.constructor;
    return depth < 0
      ? name
      : describe(name, { type, defaultPrevented, cancelable, timeStamp }, depth, options, inspect);
  }
}

defineInterface(Event);
defineConstants([Event], { NONE: 0, CAPTURING_PHASE: 1, AT_TARGET: 2, BUBBLING_PHASE: 3 });
