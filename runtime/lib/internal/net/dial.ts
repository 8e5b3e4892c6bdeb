// From the options of `socket.connect` to an open descriptor.

import { host as errors, requireString } from "../arguments.ts";
import { coded } from "../errors.ts";
import type { EventEmitter } from "../events/emitter.ts";
import {
  type Cancel,
  connectAddress,
  connectAny,
  type Connected,
  type ConnectOptions,
  DEFAULT_ATTEMPT_TIMEOUT,
} from "../io/connect.ts";
import { isIP } from "../io/ip.ts";
import type { HostAddress } from "../io/lookup.ts";
import { requireFunction } from "../validate.ts";
import { lookup } from "./lookup.ts";
import { type Options, requirePort } from "./options.ts";

export const dialDefaults = { autoSelectFamily: true, attemptTimeout: DEFAULT_ATTEMPT_TIMEOUT };

function invalidAddress(address: unknown): Error {
  return coded(TypeError, "ERR_INVALID_IP_ADDRESS", `Invalid IP address: ${String(address)}`);
}

/** It throws for bad options. The socket is told of each step. */
export function dial(socket: EventEmitter, options: Options, done: Connected): Cancel {
  if (options.path) return connectAddress(requireString(options.path, "options.path"), undefined, {}, done);
  const { localAddress, localPort, blockList } = options;
  const host = requireString(options.host || "localhost", "options.host");
  if (localAddress && !isIP(localAddress)) throw invalidAddress(localAddress);
  if (options.port !== undefined && typeof options.port !== "number" && typeof options.port !== "string") {
    errors.refuseType("options.port", "one of type number or string", options.port);
  }
  const port = requirePort(options.port ?? 0, "Port");
  const settings: ConnectOptions = {
    localAddress: localAddress || undefined,
    localPort,
    attemptTimeout: options.autoSelectFamilyAttemptTimeout ?? dialDefaults.attemptTimeout,
    onAttempt: ({ address, family }) => socket.emit("connectionAttempt", address, port, family),
    onFailure: ({ address, family }, error) => socket.emit("connectionAttemptFailed", address, port, family, error),
  };
  let isCancelled = false;
  let cancel: Cancel | undefined;

  function fail(error: Error): void {
    process.nextTick(() => isCancelled || done(error, undefined!));
  }

  function start(addresses: HostAddress[]): void {
    const allowed = addresses.filter(({ address, family }) => !blockList?.check(address, `ipv${family}`));
    if (isCancelled) return;
    if (allowed.length === 0)
      return fail(coded(Error, "ERR_IP_BLOCKED", `IP(${addresses[0].address}) is blocked by net.BlockList`));
    cancel = connectAny(allowed, port, settings, done);
    // A listener for the attempt may have given up.
    if (isCancelled) cancel();
  }

  function onLookup(error: Error | null, found: HostAddress[] | string, family: number): void {
    if (isCancelled) return;
    if (error) {
      socket.emit("lookup", error, undefined, undefined, host);
      return fail(error);
    }
    const addresses = Array.isArray(found) ? found : [{ address: found, family }];
    for (const one of addresses) socket.emit("lookup", null, one.address, one.family, host);
    const usable = addresses.filter((one) => isIP(one.address));
    if (usable.length === 0) fail(invalidAddress(addresses[0]?.address));
    else start(usable);
  }

  if (isIP(host)) {
    process.nextTick(start, [{ address: host, family: isIP(host) }]);
  } else {
    const family = options.family ?? (localAddress ? isIP(localAddress) : undefined);
    const query: Options = { family, hints: options.hints ?? 0 };
    if (!family && (options.autoSelectFamily ?? dialDefaults.autoSelectFamily)) query.all = true;
    requireFunction(options.lookup ?? lookup, "options.lookup")(host, query, onLookup);
  }
  return () => {
    isCancelled = true;
    cancel?.();
  };
}
