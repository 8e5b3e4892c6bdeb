// `net.SocketAddress` and `net.BlockList`.

import { host, requireInteger, requireObject, requireString } from "../arguments.ts";
import { coded } from "../errors.ts";
import { parseIPv4, parseIPv6 } from "../io/ip.ts";
import { type Options, requirePort } from "./options.ts";

/** Eight groups. An IPv4 address is mapped into IPv6, so that each form matches the other. */
type Groups = number[];

function groupsOf(address: string, family: string): Groups | undefined {
  if (family === "ipv6") return parseIPv6(address);
  return parseIPv4(address) && parseIPv6(`::ffff:${address}`);
}

function isMapped(groups: Groups): boolean {
  return groups.slice(0, 6).join() === "0,0,0,0,0,65535";
}

function compare(left: Groups, right: Groups): number {
  const index = left.findIndex((group, at) => group !== right[at]);
  return index < 0 ? 0 : left[index] - right[index];
}

/** As RFC 5952 has it: the longest run of zeros is left out. */
function textOf(groups: Groups): string {
  if (isMapped(groups))
    return `::ffff:${groups
      .slice(6)
      .flatMap((group) => [group >> 8, group & 255])
      .join(".")}`;
  const text = `:${groups.map((group) => group.toString(16)).join(":")}:`;
  for (let count = 8; count >= 2; count--) {
    const zeros = `:${"0:".repeat(count)}`;
    const at = text.indexOf(zeros);
    if (at >= 0) return `${text.slice(1, at)}::${text.slice(at + zeros.length, -1)}`;
  }
  return text.slice(1, -1);
}

export class SocketAddress {
  readonly address: string;
  readonly port: number;
  readonly family: string;
  readonly flowlabel: number;

  constructor(options: Options = {}) {
    const family = String(requireObject(options, "options").family ?? "ipv4").toLowerCase();
    if (family !== "ipv4" && family !== "ipv6") host.refuseValue("options.family", "is invalid", options.family);
    const address = requireString(options.address ?? (family === "ipv4" ? "127.0.0.1" : "::"), "options.address");
    const groups = groupsOf(address, family);
    if (!groups) throw coded(Error, "ERR_INVALID_ADDRESS", "Invalid socket address");
    this.address = family === "ipv4" ? address : textOf(groups);
    this.port = requirePort(options.port ?? 0, "options.port");
    this.family = family;
    this.flowlabel = options.flowlabel ?? 0;
  }

  static isSocketAddress(value: unknown): boolean {
    return value instanceof SocketAddress;
  }

  static parse(input: string): SocketAddress | undefined {
    const isBracketed = requireString(input, "input").startsWith("[");
    const [address, port] = isBracketed ? `${input.slice(1)}:`.split("]:") : input.split(":");
    try {
      return new SocketAddress({ address, port: port?.replace(":", "") || 0, family: isBracketed ? "ipv6" : "ipv4" });
    } catch {
      return undefined;
    }
  }
}

function given(
  value: string | SocketAddress,
  family: string,
  name: string,
): [groups: Groups, label: string, text: string] {
  const one =
    value instanceof SocketAddress ? value : new SocketAddress({ address: requireString(value, name), family });
  return [groupsOf(one.address, one.family)!, one.family === "ipv4" ? "IPv4" : "IPv6", one.address];
}

export class BlockList {
  readonly #rules: { first: Groups; last: Groups; text: string }[] = [];

  static isBlockList(value: unknown): boolean {
    return value instanceof BlockList;
  }

  get rules(): string[] {
    const texts = this.#rules.map((rule) => rule.text).reverse();
    return ["Address", "Subnet", "Range"].flatMap((kind) => texts.filter((text) => text.startsWith(kind)));
  }

  addAddress(address: string | SocketAddress, family: string = "ipv4"): void {
    const [groups, label, text] = given(address, family, "address");
    this.#rules.push({ first: groups, last: groups, text: `Address: ${label} ${text}` });
  }

  addRange(start: string | SocketAddress, end: string | SocketAddress, family: string = "ipv4"): void {
    const [first, label, from] = given(start, family, "start");
    const [last, , to] = given(end, family, "end");
    if (compare(first, last) > 0) host.refuseValue("start", "must come before end", start);
    this.#rules.push({ first, last, text: `Range: ${label} ${from}-${to}` });
  }

  addSubnet(network: string | SocketAddress, prefix: number, family: string = "ipv4"): void {
    const [groups, label, text] = given(network, family, "network");
    const width = label === "IPv4" ? 32 : 128;
    const free = width - requireInteger(prefix, "prefix", 0, width);
    const freeIn = (index: number): number => (1 << Math.min(Math.max(free - 16 * (7 - index), 0), 16)) - 1;
    const first = groups.map((group, index) => group & ~freeIn(index));
    const last = groups.map((group, index) => group | freeIn(index));
    this.#rules.push({ first, last, text: `Subnet: ${label} ${text}/${prefix}` });
  }

  check(address: string | SocketAddress, family: string = "ipv4"): boolean {
    const groups =
      address instanceof SocketAddress
        ? groupsOf(address.address, address.family)
        : groupsOf(requireString(address, "address"), family.toLowerCase());
    return (
      groups !== undefined &&
      this.#rules.some((rule) => compare(rule.first, groups) <= 0 && compare(groups, rule.last) <= 0)
    );
  }
}
