// https://streams.spec.whatwg.org/#qs

import { requireObject, withCode } from "../../arguments.ts";
import { defineInterface, describe, INSPECT, type Inspect, type InspectOptions } from "../idl.ts";
import type { Size, Strategy } from "./common.ts";

const BY_BYTES = { size: (chunk: ArrayBufferView): number => chunk.byteLength };
const BY_COUNT = { size: (): number => 1 };

function requiredMark(init: Strategy): number {
  const { highWaterMark } = requireObject(init, "init");
  if (highWaterMark === undefined)
    throw withCode("ERR_MISSING_OPTION", new TypeError("init.highWaterMark is required"));
  return Number(highWaterMark);
}

export class ByteLengthQueuingStrategy {
  readonly #highWaterMark: number;

  constructor(init: Strategy) {
    this.#highWaterMark = requiredMark(init);
  }

  get highWaterMark(): number {
    return this.#highWaterMark;
  }

  get size(): Size {
    return BY_BYTES.size;
  }

  [INSPECT](depth: number, options: InspectOptions, inspect: Inspect): string {
    return describe("ByteLengthQueuingStrategy", { highWaterMark: this.#highWaterMark }, depth, options, inspect);
  }
}

export class CountQueuingStrategy {
  readonly #highWaterMark: number;

  constructor(init: Strategy) {
    this.#highWaterMark = requiredMark(init);
  }

  get highWaterMark(): number {
    return this.#highWaterMark;
  }

  get size(): Size {
    return BY_COUNT.size;
  }

  [INSPECT](depth: number, options: InspectOptions, inspect: Inspect): string {
    return describe("CountQueuingStrategy", { highWaterMark: this.#highWaterMark }, depth, options, inspect);
  }
}

defineInterface(ByteLengthQueuingStrategy);
defineInterface(CountQueuingStrategy);
