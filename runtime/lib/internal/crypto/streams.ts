// Makes hashes and ciphers streams. Each sets up its state when that is first looked at.

import { Transform } from "../../node/stream.ts";
import { kStreamOptions, LazyTransform } from "./lazy-transform.ts";

Object.setPrototypeOf(LazyTransform, Transform);
Object.setPrototypeOf(LazyTransform.prototype, Transform.prototype);
for (const standIn of ["write", "end"]) Reflect.deleteProperty(LazyTransform.prototype, standIn);

const STATES = ["_readableState", "_writableState"];

function own(stream: object, name: string, value: unknown): void {
  Object.defineProperty(stream, name, { value, writable: true, enumerable: true, configurable: true });
}

for (const name of STATES) {
  Object.defineProperty(LazyTransform.prototype, name, {
    configurable: true,
    get(this: any): unknown {
      for (const state of STATES) own(this, state, undefined);
      Transform.call(this, { ...this[kStreamOptions], decodeStrings: false });
      return this[name];
    },
    set(this: object, value: unknown): void {
      own(this, name, value);
    },
  });
}
