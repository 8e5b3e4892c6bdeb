// Deep comparison, for `node:assert` and `util.isDeepStrictEqual`.

import { natives } from "./binding.ts";

/** "contents" is strict but for prototypes. In "partial", the actual value may have more than the expected one. */
export type Mode = "loose" | "strict" | "contents" | "partial";

const isObject = (value: unknown): value is object => typeof value === "object" && value !== null;
const isEnumerable = (object: object, key: PropertyKey): boolean =>
  Object.prototype.propertyIsEnumerable.call(object, key);
const tagOf = (value: object): string => Object.prototype.toString.call(value);

function bytesOf(value: ArrayBuffer | ArrayBufferView): Uint8Array {
  return ArrayBuffer.isView(value)
    ? new Uint8Array(value.buffer, value.byteOffset, value.byteLength)
    : new Uint8Array(value);
}

class Comparison {
  #mode: Mode;
  /** The pairs that are being compared, by their actual side. Meeting one again is no difference. */
  #open = new Map<object, object[]>();

  constructor(mode: Mode) {
    this.#mode = mode;
  }

  equal(actual: unknown, expected: unknown): boolean {
    if (Object.is(actual, expected)) return true;
    if (!isObject(actual) || !isObject(expected)) {
      // oxlint-disable-next-line eqeqeq
      return this.#mode === "loose" && !isObject(actual) && !isObject(expected) && actual == expected;
    }
    if (this.#mode === "strict" && Object.getPrototypeOf(actual) !== Object.getPrototypeOf(expected)) return false;
    if (tagOf(actual) !== tagOf(expected)) return false;
    let partners = this.#open.get(actual);
    if (partners === undefined) this.#open.set(actual, (partners = []));
    if (partners.includes(expected)) return true;
    partners.push(expected);
    const isEqual = this.#sameInside(actual, expected) && this.#sameProperties(actual, expected);
    partners.pop();
    if (partners.length === 0) this.#open.delete(actual);
    return isEqual;
  }

  #sameInside(actual: any, expected: any): boolean {
    if (Array.isArray(actual) || Array.isArray(expected)) {
      return Array.isArray(actual) && Array.isArray(expected) && this.#sameItems(actual, expected);
    }
    if (actual instanceof Error || expected instanceof Error) return this.#sameErrors(actual, expected);
    const kind = natives.internalKind(actual);
    if (kind !== natives.internalKind(expected) && kind !== "Proxy" && natives.internalKind(expected) !== "Proxy") {
      return false;
    }
    switch (kind) {
      case "Error":
        return this.#sameErrors(actual, expected);
      case "Date":
        return Object.is(actual.getTime(), expected.getTime());
      case "RegExp":
        return ["source", "flags", "lastIndex"].every((key) => actual[key] === expected[key]);
      case "Set":
      case "Map":
        return this.#sameEntries(actual, expected, kind === "Map");
      case "WeakMap":
      case "WeakSet":
      case "Promise":
        return false;
      case "ArrayBuffer":
      case "SharedArrayBuffer":
      case "DataView":
        return this.#sameItems(bytesOf(actual), bytesOf(expected));
      default:
        if (ArrayBuffer.isView(actual)) return this.#sameItems(actual as Uint8Array, expected);
        if (actual[Symbol.toStringTag] === "URL") return actual.href === expected.href;
        return Object.is(natives.boxedValue(actual), natives.boxedValue(expected));
    }
  }

  #sameErrors(actual: any, expected: any): boolean {
    const isLeftOut = (key: string): boolean =>
      this.#mode === "partial" && (key === "message" ? expected.message === "" : expected[key] === undefined);
    return (
      ["name", "message", "cause", "errors"].every((key) => isLeftOut(key) || this.equal(actual[key], expected[key])) &&
      (this.#mode === "partial" || Object.hasOwn(actual, "cause") === Object.hasOwn(expected, "cause"))
    );
  }

  #sameItems(actual: ArrayLike<unknown>, expected: ArrayLike<unknown>): boolean {
    if (this.#mode === "partial") {
      let next = 0;
      for (let index = 0; index < expected.length; index++) {
        if (!(index in expected)) continue;
        while (next < actual.length && !(next in actual && this.equal(actual[next], expected[index]))) next++;
        if (next++ >= actual.length) return false;
      }
      return actual.length >= expected.length;
    }
    if (actual.length !== expected.length) return false;
    for (let index = 0; index < actual.length; index++) {
      const item = actual[index];
      if (!this.equal(item, expected[index])) return false;
      if ((item === undefined || item === null) && index in actual !== index in expected) return false;
    }
    return true;
  }

  /** Each expected entry needs an actual one of its own. A set's entries are its values twice. */
  #sameEntries(actual: Map<unknown, unknown>, expected: Map<unknown, unknown>, isMap: boolean): boolean {
    if (this.#mode === "partial" ? actual.size < expected.size : actual.size !== expected.size) return false;
    const spare = new Map(actual.entries());
    const unmatched: [unknown, unknown][] = [];
    for (const [key, value] of expected.entries()) {
      if (spare.has(key) && (!isMap || this.equal(spare.get(key), value))) spare.delete(key);
      else if (isObject(key) || this.#mode === "loose") unmatched.push([key, value]);
      else return false;
    }
    return unmatched.every(([key, value]) => {
      for (const [otherKey, otherValue] of spare) {
        if (this.equal(otherKey, key) && (!isMap || this.equal(otherValue, value))) return spare.delete(otherKey);
      }
      return false;
    });
  }

  #keys(object: object): PropertyKey[] {
    const isList = Array.isArray(object) || ArrayBuffer.isView(object);
    const keys = isList
      ? natives.namedKeys(object)
      : Reflect.ownKeys(object).filter((key) => isEnumerable(object, key));
    return this.#mode === "loose" ? keys.filter((key) => typeof key === "string") : keys;
  }

  #sameProperties(actual: any, expected: any): boolean {
    const keys = this.#keys(expected);
    if (this.#mode !== "partial" && keys.length !== this.#keys(actual).length) return false;
    return keys.every((key) => isEnumerable(actual, key) && this.equal(actual[key], expected[key]));
  }
}

export function isDeepEqual(actual: unknown, expected: unknown, mode: Mode): boolean {
  return Object.is(actual, expected) || new Comparison(mode).equal(actual, expected);
}

export function isDeepStrictEqual(actual: unknown, expected: unknown, skipsPrototypes?: boolean): boolean {
  return isDeepEqual(actual, expected, skipsPrototypes ? "contents" : "strict");
}
