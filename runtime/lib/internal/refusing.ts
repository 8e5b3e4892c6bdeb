// Members of modules that packages import only to test against.

import { unsupported } from "./errors.ts";

/** A function or a class that exists, and throws when it is used. `name` is such as "vm.Script". */
export function refusing(name: string): any {
  function refuse(): never {
    throw unsupported(name);
  }
  return Object.defineProperty(refuse, "name", { value: name.slice(name.lastIndexOf(".") + 1) });
}
