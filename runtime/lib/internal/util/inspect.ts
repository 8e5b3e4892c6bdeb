import { requireObject } from "../arguments.ts";
import { natives } from "./binding.ts";
import { colors } from "./colors.ts";

export const inspect: typeof natives.nativeInspect = natives.nativeInspect;

Object.defineProperty(inspect, "defaultOptions", {
  get: (): object => Object.seal(natives.inspectDefaults),
  set(options: object): void {
    Object.assign(natives.inspectDefaults, requireObject(options, "options"));
  },
});
inspect.colors = colors;
inspect.styles = Object.assign(Object.create(null), {
  special: "cyan",
  number: "yellow",
  bigint: "yellow",
  boolean: "yellow",
  undefined: "grey",
  null: "bold",
  string: "green",
  symbol: "green",
  date: "magenta",
  regexp: "red",
  module: "underline",
});
