import { requireInteger } from "../internal/arguments.ts";
import type { Listener } from "../internal/events/emitter.ts";
import { isIP, isIPv4, isIPv6 } from "../internal/io/ip.ts";
import { BlockList, SocketAddress } from "../internal/net/block-list.ts";
import { dialDefaults } from "../internal/net/dial.ts";
import { MAX_TIMEOUT, normalizeArguments, type Options } from "../internal/net/options.ts";
import { Server } from "../internal/net/server.ts";
import { connect, Socket } from "../internal/net/socket.ts";
import { requireBoolean } from "../internal/validate.ts";

export function createServer(options?: Options | Listener, listener?: Listener): Server {
  return new Server(options, listener);
}

export function getDefaultAutoSelectFamily(): boolean {
  return dialDefaults.autoSelectFamily;
}

export function setDefaultAutoSelectFamily(value: boolean): void {
  dialDefaults.autoSelectFamily = requireBoolean(value, "value");
}

export function getDefaultAutoSelectFamilyAttemptTimeout(): number {
  return dialDefaults.attemptTimeout;
}

export function setDefaultAutoSelectFamilyAttemptTimeout(value: number): void {
  dialDefaults.attemptTimeout = Math.max(requireInteger(value, "value", 1, MAX_TIMEOUT), 10);
}

export {
  BlockList,
  connect,
  connect as createConnection,
  isIP,
  isIPv4,
  isIPv6,
  Server,
  Socket,
  SocketAddress,
  Socket as Stream,
};

export default {
  _normalizeArgs: normalizeArguments,
  BlockList,
  SocketAddress,
  connect,
  createConnection: connect,
  createServer,
  isIP,
  isIPv4,
  isIPv6,
  Server,
  Socket,
  Stream: Socket,
  getDefaultAutoSelectFamily,
  setDefaultAutoSelectFamily,
  getDefaultAutoSelectFamilyAttemptTimeout,
  setDefaultAutoSelectFamilyAttemptTimeout,
};
