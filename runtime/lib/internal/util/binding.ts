// The natives of `runtime/inspect/src/util.rs`.

import type { inspect, InspectOptions } from "node:util";
import { binding } from "../bindings.ts";

interface UtilBinding {
  nativeInspect: typeof inspect;
  /** The object that `inspect` and `console` read. */
  inspectDefaults: InspectOptions;
  /** Such as "Map" or "Uint8Array", whatever the prototype and the tag say. */
  internalKind(value: unknown): string;
  /** The primitive in a wrapper such as `new Number(1)`. */
  boxedValue(value: unknown): unknown;
  /** The enumerable keys that are no indices. */
  namedKeys(object: object): PropertyKey[];
}

export const natives: UtilBinding = (binding as (name: string) => unknown)("utilBinding") as UtilBinding;
