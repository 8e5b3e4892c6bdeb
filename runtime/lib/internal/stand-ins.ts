import { refusing } from "./refusing.ts";

const made: Record<string, Function> = { __proto__: null } as any;

/** What a package gets for a member of Node's that the library lacks. It can be tested against and extended. */
export function standIn(name: string): Function {
  return (made[name] ??= refusing(name));
}
