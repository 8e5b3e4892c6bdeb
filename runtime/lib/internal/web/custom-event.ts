// https://dom.spec.whatwg.org/#interface-customevent

import { Event, type EventInit } from "./event.ts";
import { defineInterface, refuseMissing } from "./idl.ts";

export class CustomEvent extends Event {
  readonly #detail: unknown;

  constructor(type: string, options: (EventInit & { detail?: unknown }) | null = null) {
    if (arguments.length === 0) refuseMissing("type");
    super(type, options);
    this.#detail = options?.detail ?? null;
  }

  get detail(): unknown {
    return this.#detail;
  }
}

defineInterface(CustomEvent);
