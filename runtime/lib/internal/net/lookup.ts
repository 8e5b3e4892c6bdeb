// `dns.lookup`, which sockets and servers use too.

import { host, requireString } from "../arguments.ts";
import { coded } from "../errors.ts";
import { io } from "../io/binding.ts";
import { isIP } from "../io/ip.ts";
import { type HostAddress, lookUp, lookupError } from "../io/lookup.ts";
import { requireFunction } from "../validate.ts";
import { type Options, requirePort } from "./options.ts";

const ORDERS = ["verbatim", "ipv4first", "ipv6first"];
let defaultOrder = "verbatim";

function requireOrder(order: string, name: string): string {
  if (ORDERS.includes(order)) return order;
  return host.refuseValue(name, "must be one of: 'verbatim', 'ipv4first', 'ipv6first'", order);
}

export function getDefaultResultOrder(): string {
  return defaultOrder;
}

export function setDefaultResultOrder(order: string): void {
  defaultOrder = requireOrder(order, "dnsOrder");
}

function familyOf(given: unknown, name: string): number {
  const family = given === "IPv4" ? 4 : given === "IPv6" ? 6 : (given ?? 0);
  if (family === 0 || family === 4 || family === 6) return family;
  return host.refuseValue(name, "must be one of: 0, 4, 6", given);
}

export function lookup(hostname: string, given: any, callback?: (error: Error | null, ...found: any[]) => void): void {
  if (typeof given === "function") return lookup(hostname, undefined, given);
  if (hostname) requireString(hostname, "hostname");
  const done = requireFunction(callback, "callback");
  if (given !== undefined && typeof given !== "number" && typeof given !== "object") {
    host.refuseType("options", "of type object or integer", given);
  }
  const options: Options = typeof given === "number" ? { family: given } : (given ?? {});
  const family = familyOf(options.family, typeof given === "number" ? "family" : "options.family");
  const byFlag = options.verbatim == null ? defaultOrder : options.verbatim ? "verbatim" : "ipv4first";
  const order = requireOrder(options.order ?? byFlag, "options.order");
  if (hostname && hostname.includes("\0"))
    host.refuseValue("hostname", "must be a string without null bytes", hostname);

  function answer(error: Error | null, addresses: HostAddress[]): void {
    if (error) return done(error);
    const isFirst = (one: HostAddress): boolean => order === "verbatim" || order === `ipv${one.family}first`;
    const ordered = addresses.filter(isFirst).concat(addresses.filter((one) => !isFirst(one)));
    if (options.all) done(null, ordered);
    else done(null, ordered[0]?.address ?? null, ordered[0]?.family ?? (family || 4));
  }
  if (!hostname) process.nextTick(answer, null, []);
  else if (isIP(hostname)) process.nextTick(answer, null, [{ address: hostname, family: isIP(hostname) }]);
  else lookUp(hostname, family, options.hints ?? 0, answer);
}

export function lookupService(
  address: string,
  port: number,
  callback: (error: Error | null, ...names: string[]) => void,
): void {
  if (arguments.length < 3) {
    throw coded(TypeError, "ERR_MISSING_ARGS", 'The "address", "port", and "callback" arguments must be specified');
  }
  if (!isIP(address)) host.refuseValue("address", "is invalid", address);
  requireFunction(callback, "callback");
  io.lookUpService(address, requirePort(port, "Port"), (code, errno, names) => {
    if (code === undefined) callback(null, names[0], names[1]);
    else callback(lookupError(code, errno, "getnameinfo", address));
  });
}
