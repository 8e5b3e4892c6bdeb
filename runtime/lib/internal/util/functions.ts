// Functions that wrap or relate other functions.

import { host, requireString } from "../arguments.ts";
import { coded } from "../errors.ts";
import { requireFunction } from "../validate.ts";

const CUSTOM: symbol = Symbol.for("nodejs.util.promisify.custom");

function markPromisified(promised: Function): Function {
  return Object.defineProperty(promised, CUSTOM, { value: promised, configurable: true });
}

export function promisify(original: any): Function {
  if ((requireFunction(original, "original") as any)[CUSTOM]) {
    return markPromisified(requireFunction(original[CUSTOM], "util.promisify.custom"));
  }
  function promised(this: unknown, ...values: unknown[]): Promise<unknown> {
    return new Promise((resolve, reject) => {
      original.call(this, ...values, (error: unknown, value: unknown) => (error ? reject(error) : resolve(value)));
    });
  }
  Object.setPrototypeOf(promised, Object.getPrototypeOf(original));
  return Object.defineProperties(markPromisified(promised), Object.getOwnPropertyDescriptors(original));
}
promisify.custom = CUSTOM;

export function callbackify(original: Function): Function {
  requireFunction(original, "original");
  function callbackified(this: unknown, ...values: unknown[]): void {
    const callback = requireFunction(values.pop(), "last argument").bind(this);
    const falsy = (reason: unknown): Error =>
      Object.assign(coded(Error, "ERR_FALSY_VALUE_REJECTION", "Promise was rejected with falsy value"), { reason });
    original.apply(this, values).then(
      (value: unknown) => process.nextTick(callback, null, value),
      (reason: unknown) => process.nextTick(callback, reason || falsy(reason)),
    );
  }
  const members: PropertyDescriptorMap = Object.getOwnPropertyDescriptors(original);
  if (typeof members.length?.value === "number") members.length.value++;
  if (typeof members.name?.value === "string") members.name.value += "Callbackified";
  return Object.defineProperties(callbackified, members);
}

export function inherits(child: Function, parent: Function): void {
  if (child === undefined || child === null) host.refuseType("ctor", "of type function", child);
  if (parent === undefined || parent === null) host.refuseType("superCtor", "of type function", parent);
  if (parent.prototype === undefined) host.refuseType("superCtor.prototype", "of type object", undefined);
  Object.defineProperty(child, "super_", { value: parent, writable: true, configurable: true });
  Object.setPrototypeOf(child.prototype, parent.prototype);
}

const warnedCodes: string[] = [];

export function deprecate(
  original: Function,
  message: string,
  code?: string,
  options: { modifyPrototype?: boolean } = {},
): Function {
  if (code !== undefined) requireString(code, "code");
  let hasWarned = false;
  function deprecated(this: unknown, ...values: unknown[]): unknown {
    if (!hasWarned && !process.noDeprecation && !warnedCodes.includes(code!)) {
      hasWarned = true;
      if (code !== undefined) warnedCodes.push(code);
      process.emitWarning(message, "DeprecationWarning", code);
    }
    return new.target ? Reflect.construct(original, values, new.target) : original.apply(this, values);
  }
  if (options.modifyPrototype === false) return deprecated;
  if (original.prototype) deprecated.prototype = original.prototype;
  return Object.defineProperty(Object.setPrototypeOf(deprecated, original), "length", { value: original.length });
}
