import { host } from "../arguments.ts";

export function format(...values: unknown[]): string {
  return host.formatValues(undefined, ...values);
}

export function formatWithOptions(options: object, ...values: unknown[]): string {
  if (typeof options !== "object" || options === null) host.refuseType("inspectOptions", "of type object", options);
  return host.formatValues(options, ...values);
}
