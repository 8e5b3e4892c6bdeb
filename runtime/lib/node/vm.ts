// A compiled program cannot run source text.

import { requireObject } from "../internal/arguments.ts";
import { refusing } from "../internal/refusing.ts";

export const Script = refusing("vm.Script");
export const compileFunction = refusing("vm.compileFunction");
export const createContext = refusing("vm.createContext");
export const runInContext = refusing("vm.runInContext");
export const runInNewContext = refusing("vm.runInNewContext");
export const runInThisContext = refusing("vm.runInThisContext");

export function isContext(object: object): boolean {
  requireObject(object, "object");
  return false;
}

export default { Script, compileFunction, createContext, isContext, runInContext, runInNewContext, runInThisContext };
