// https://websockets.spec.whatwg.org/#the-closeevent-interface

import { Event, type EventInit } from "./event.ts";
import { defineInterface, requireArguments, toWellFormed } from "./idl.ts";

export class CloseEvent extends Event {
  readonly #wasClean: boolean;
  readonly #code: number;
  readonly #reason: string;

  constructor(type: string, init: (EventInit & { wasClean?: boolean; code?: number; reason?: string }) | null = null) {
    requireArguments(arguments.length, 1, "CloseEvent constructor");
    super(type, init);
    this.#wasClean = Boolean(init?.wasClean);
    this.#code = (init?.code ?? 0) & 0xffff;
    this.#reason = toWellFormed(init?.reason ?? "");
  }

  get wasClean(): boolean {
    return this.#wasClean;
  }

  get code(): number {
    return this.#code;
  }

  get reason(): string {
    return this.#reason;
  }
}

defineInterface(CloseEvent);
