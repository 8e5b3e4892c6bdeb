import { requireInteger } from "../internal/arguments.ts";
import type { Listener } from "../internal/events/emitter.ts";
import { Agent } from "../internal/http/agent.ts";
import { clientDefaults, ClientRequest } from "../internal/http/client.ts";
import { METHODS, STATUS_CODES, validateHeaderName, validateHeaderValue } from "../internal/http/fields.ts";
import { IncomingMessage } from "../internal/http/incoming.ts";
import { OutgoingMessage } from "../internal/http/outgoing.ts";
import { MAX_HEADER_SIZE } from "../internal/http/parser.ts";
import { ServerResponse } from "../internal/http/response.ts";
import { _connectionListener, Server } from "../internal/http/server.ts";
import type { Options } from "../internal/net/options.ts";

export function createServer(options?: Options | Listener, listener?: Listener): Server {
  return new Server(options, listener);
}

export function request(...values: any[]): ClientRequest {
  return new ClientRequest(...values);
}

export function get(...values: any[]): ClientRequest {
  return request(...values).end();
}

/** Parsers are not pooled, so there is nothing to limit. */
export function setMaxIdleHTTPParsers(max: number): void {
  requireInteger(max, "max", 1, Number.MAX_SAFE_INTEGER);
}

export const maxHeaderSize: number = MAX_HEADER_SIZE;
export const globalAgent: Agent = clientDefaults.globalAgent;
export {
  _connectionListener,
  Agent,
  ClientRequest,
  IncomingMessage,
  METHODS,
  OutgoingMessage,
  Server,
  ServerResponse,
  STATUS_CODES,
  validateHeaderName,
  validateHeaderValue,
};

export default Object.assign(clientDefaults, {
  _connectionListener,
  METHODS,
  STATUS_CODES,
  Agent,
  ClientRequest,
  IncomingMessage,
  OutgoingMessage,
  Server,
  ServerResponse,
  createServer,
  validateHeaderName,
  validateHeaderValue,
  get,
  request,
  setMaxIdleHTTPParsers,
  maxHeaderSize,
});
