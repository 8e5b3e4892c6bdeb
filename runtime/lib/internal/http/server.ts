// `http.Server`.

import { host, requireInteger, requireObject } from "../arguments.ts";
import { callable } from "../callable.ts";
import { captureRejectionSymbol, type Listener } from "../events/emitter.ts";
import type { Options } from "../net/options.ts";
import { Server as NetServer } from "../net/server.ts";
import type { Socket } from "../net/socket.ts";
import { Connection } from "./connection.ts";
import { STATUS_CODES } from "./fields.ts";
import { IncomingMessage } from "./incoming.ts";
import { lowerCaseAll } from "./outgoing.ts";
import { ServerResponse } from "./response.ts";

/** `https.Server` borrows these members, so none uses `super`. */
class ServerMembers extends NetServer {
  declare timeout: number;
  declare requestTimeout: number;
  declare headersTimeout: number;
  declare keepAliveTimeout: number;
  declare keepAliveTimeoutBuffer: number;
  declare connectionsCheckingInterval: number;
  declare maxHeaderSize: number | undefined;
  declare maxHeadersCount: number | null;
  declare maxRequestsPerSocket: number;
  declare requireHostHeader: boolean;
  declare joinDuplicateHeaders: boolean;
  declare httpAllowHalfOpen: boolean;
  declare shouldUpgradeCallback: (request: IncomingMessage) => boolean;
  declare _IncomingMessage: typeof IncomingMessage;
  declare _ServerResponse: typeof ServerResponse;
  declare _responseOptions: Options;
  declare _uniqueHeaders: string[] | undefined;
  declare _clients: Set<Connection>;
  declare _deadlineTimer: NodeJS.Timeout | undefined;

  override close(callback?: (error?: Error) => void): this {
    this.closeIdleConnections();
    clearInterval(this._deadlineTimer);
    return NetServer.prototype.close.call(this, callback) as this;
  }

  closeAllConnections(): void {
    for (const client of this._clients) client.socket.destroy();
  }

  closeIdleConnections(): void {
    for (const client of this._clients) if (client.isIdle) client.socket.destroy();
  }

  setTimeout(milliseconds: number, callback?: Listener): this {
    this.timeout = milliseconds;
    return callback ? this.on("timeout", callback) : this;
  }

  [captureRejectionSymbol](error: unknown, type: string, _request: unknown, response: ServerResponse): void {
    if (type !== "request") return void this.emit("error", error);
    if (response.headersSent || response.writableEnded) return void response.destroy();
    for (const name of response.getHeaderNames()) response.removeHeader(name);
    response.statusCode = 500;
    response.end(STATUS_CODES[500]);
  }
}

function watchDeadlines(this: Server): void {
  const check = (): void => this._clients.forEach((client) => client.checkDeadline(performance.now()));
  clearInterval(this._deadlineTimer);
  this._deadlineTimer = setInterval(check, this.connectionsCheckingInterval).unref();
}

export function _connectionListener(this: Server, socket: Socket): void {
  void new Connection(this, socket);
}

/** `type` is the event that brings a socket. */
export function initializeServer(server: Server, options: Options, type: string, listener: Listener | undefined): void {
  const integer = (name: string, usual: number): number =>
    requireInteger(options[name] ?? usual, name, 0, Number.MAX_SAFE_INTEGER);
  server.timeout = 0;
  server.requestTimeout = integer("requestTimeout", 300_000);
  server.headersTimeout = integer("headersTimeout", Math.min(60_000, server.requestTimeout));
  if (server.requestTimeout > 0 && server.headersTimeout > server.requestTimeout) {
    host.refuseRange("headersTimeout", "<= requestTimeout", server.headersTimeout);
  }
  server.keepAliveTimeout = integer("keepAliveTimeout", 5000);
  server.keepAliveTimeoutBuffer = integer("keepAliveTimeoutBuffer", 1000);
  server.connectionsCheckingInterval = integer("connectionsCheckingInterval", 30_000);
  server.maxHeaderSize = integer("maxHeaderSize", 0) || undefined;
  server.maxHeadersCount = null;
  server.maxRequestsPerSocket = 0;
  server.requireHostHeader = options.requireHostHeader ?? true;
  server.joinDuplicateHeaders = Boolean(options.joinDuplicateHeaders);
  server.httpAllowHalfOpen = false;
  server.shouldUpgradeCallback = options.shouldUpgradeCallback ?? (() => server.listenerCount("upgrade") > 0);
  server._IncomingMessage = options.IncomingMessage ?? IncomingMessage;
  server._ServerResponse = options.ServerResponse ?? ServerResponse;
  server._responseOptions = {
    highWaterMark: options.highWaterMark,
    rejectNonStandardBodyWrites: options.rejectNonStandardBodyWrites,
  };
  server._uniqueHeaders = lowerCaseAll(options.uniqueHeaders);
  server._clients = new Set();
  if (listener) server.on("request", listener);
  server.on(type, _connectionListener).on("listening", watchDeadlines);
}

export type Server = ServerMembers;
export const Server = callable(
  ServerMembers,
  function Server(this: Server, given?: Options | Listener, listener?: Listener): unknown {
    if (!(this instanceof ServerMembers)) return new (Server as any)(given, listener);
    const options: Options = typeof given === "function" ? {} : requireObject(given ?? {}, "options");
    NetServer.call(this, { ...options, allowHalfOpen: true, noDelay: options.noDelay ?? true });
    initializeServer(this, options, "connection", typeof given === "function" ? (given as Listener) : listener);
    return undefined;
  },
);
