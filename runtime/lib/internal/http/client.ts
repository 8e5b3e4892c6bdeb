// `http.ClientRequest`.

import { host, requireInteger } from "../arguments.ts";
import { type Context, currentContext, enterContext } from "../async/context.ts";
import { Buffer } from "../buffer/typed.ts";
import { callable } from "../callable.ts";
import { coded } from "../errors.ts";
import { abortErrorOf, addAbortListener } from "../events/abort.ts";
import type { Listener } from "../events/emitter.ts";
import { connectionReset, type Options, requireDuration } from "../net/options.ts";
import { connect, type Socket } from "../net/socket.ts";
import { isUrl, urlToHttpOptions } from "../url/objects.ts";
import { URL } from "../url/url.ts";
import { optionalSignal } from "../validate.ts";
import { Agent, GLOBAL_AGENT_OPTIONS } from "./agent.ts";
import { Exchange } from "./exchange.ts";
import { validateHeaderName } from "./fields.ts";
import type { IncomingMessage } from "./incoming.ts";
import { announceClose, headersSent, lowerCaseAll, OutgoingMessage } from "./outgoing.ts";

const METHODS_WITHOUT_BODY = ["GET", "HEAD", "DELETE", "OPTIONS", "TRACE", "CONNECT"];

/** Programs may replace the agent. */
export const clientDefaults: { globalAgent: Agent } = { globalAgent: new Agent(GLOBAL_AGENT_OPTIONS) };

/** Reads `(url, options, callback)`, each of which may be missing. */
export function requestArguments(values: any[]): [Options, Listener | undefined] {
  const url = typeof values[0] === "string" ? new URL(values[0]) : isUrl(values[0]) ? values[0] : undefined;
  const given = values.filter((value) => typeof value === "object" && value !== values[0]);
  const options = Object.assign({}, url ? urlToHttpOptions(url) : values[0], ...given);
  return [options, values.find((value) => typeof value === "function")];
}

function whenConnected(request: ClientRequest, action: (socket: Socket) => unknown): void {
  const act = (socket: Socket): unknown =>
    socket.connecting ? socket.once("connect", () => action(socket)) : action(socket);
  if (request.socket) act(request.socket);
  else request.once("socket", act);
}

class RequestMembers extends OutgoingMessage {
  declare agent: Agent | undefined;
  declare method: string;
  declare path: string;
  declare host: string;
  declare protocol: string;
  declare socketPath: string | undefined;
  declare timeout: number | undefined;
  declare res: IncomingMessage | null;
  declare parser: unknown;
  declare aborted: boolean;
  declare reusedSocket: boolean;
  declare upgradeOrConnect: boolean;
  declare maxHeaderSize: number | undefined;
  declare maxHeadersCount: number | null;
  declare joinDuplicateHeaders: boolean;
  /** That of `AsyncLocalStorage`. A socket that is reused has another request's. */
  declare _context: Context;
  /** Kept while it waits for the agent to have room. */
  declare _agentOptions: Options | undefined;

  constructor(..._values: any[]) {
    super();
  }

  override _implicitHeader(): void {
    if (this._header) throw headersSent("render");
    this._storeHeader(firstLineOf(this));
  }

  /** The socket, or why there is none. */
  onSocket(socket: Socket | undefined, error?: Error): void {
    // A socket that is failing already would emit its error before the exchange listens.
    const keepError = (early: Error): unknown => (error ??= early);
    socket?.on("error", keepError);
    process.nextTick(() => {
      enterContext(this._context);
      if (!socket || error || this.destroyed) return giveUp(this, socket, error);
      socket.removeListener("error", keepError);
      void new Exchange(this, socket);
      for (let count = this._corked; count > 0; count--) socket.cork();
      this.emit("socket", socket);
      this._flush();
    });
  }

  abort(): void {
    if (!this.aborted) process.nextTick(() => this.emit("abort"));
    this.aborted = true;
    this.destroy();
  }

  override destroy(error?: unknown): this {
    if (this.destroyed) return this;
    this.destroyed = true;
    this._errored = error ?? null;
    this.res?._dump();
    this.socket?.destroy(error);
    return this;
  }

  override setTimeout(milliseconds: number, callback?: Listener): this {
    const duration = requireDuration(milliseconds, "msecs");
    if (this.res?.readableEnded) return this;
    if (callback) this.once("timeout", callback);
    whenConnected(this, (socket) => socket.setTimeout(duration));
    return this;
  }

  clearTimeout(callback?: Listener): void {
    this.setTimeout(0, callback);
  }

  setNoDelay(isOn?: boolean): void {
    whenConnected(this, (socket) => socket.setNoDelay(isOn));
  }

  setSocketKeepAlive(isOn?: boolean, initialDelay?: number): void {
    whenConnected(this, (socket) => socket.setKeepAlive(isOn, initialDelay));
  }
}

function requirePath(path: string): string {
  for (let index = 0; index < path.length; index++) {
    const unit = path.charCodeAt(index);
    if (unit <= 0x20 || unit > 0xff)
      throw coded(TypeError, "ERR_UNESCAPED_CHARACTERS", "Request path contains unescaped characters");
  }
  return path;
}

/** The path is checked again, since programs may assign it. */
function firstLineOf(request: ClientRequest): string {
  return `${request.method} ${requirePath(`${request.path}`)} HTTP/1.1\r\n`;
}

function giveUp(request: ClientRequest, socket: Socket | undefined, cause: unknown): void {
  if (cause || !request.agent || socket?.destroyed) socket?.destroy();
  else socket?.emit("free");
  request.destroyed = true;
  const error = cause ?? request._errored ?? (request.aborted ? undefined : connectionReset("socket hang up"));
  if (error) request.emit("error", error);
  announceClose(request);
}

function agentFor(options: Options, usual: Agent): Agent | undefined {
  const { agent } = options;
  if (agent === false) return new (usual.constructor as typeof Agent)();
  if (agent == null) return typeof options.createConnection === "function" ? undefined : usual;
  return typeof agent.addRequest === "function"
    ? agent
    : host.refuseType("options.agent", "one of Agent-like Object, undefined, or false", agent);
}

function optionalText(options: Options, name: string): string | undefined {
  const value = options[name];
  return value == null || typeof value === "string"
    ? value
    : host.refuseType(`options.${name}`, "of type string or one of undefined or null", value);
}

function addHeaders(request: ClientRequest, options: Options, defaultPort: number | undefined): void {
  const { headers, port, auth } = options;
  if (Array.isArray(headers)) return request._storeHeader(firstLineOf(request), headers);
  for (const name of Object.keys(headers ?? {})) request.setHeader(name, headers[name]);
  if (options.setDefaultHeaders === false)
    for (const name of ["connection", "content-length", "transfer-encoding"])
      if (!request.hasHeader(name)) request.removeHeader(name);
  if (!request.getHeader("host") && (options.setHost ?? options.setDefaultHeaders ?? true)) {
    const name =
      request.host.split(":").length > 2 && !request.host.startsWith("[") ? `[${request.host}]` : request.host;
    request.setHeader("Host", Number(port) === defaultPort ? name : `${name}:${port}`);
  }
  if (auth && !request.getHeader("authorization"))
    request.setHeader("Authorization", `Basic ${Buffer.from(auth).toString("base64")}`);
  if (request.getHeader("expect")) request._storeHeader(firstLineOf(request));
}

function connectAlone(request: ClientRequest, options: Options): void {
  let isCreated = false;
  const onCreate = (error: Error | null, socket?: Socket): void => {
    if (!isCreated) request.onSocket(socket, error ?? undefined);
    isCreated = true;
  };
  request._last = true;
  request.shouldKeepAlive = false;
  try {
    const socket = (options.createConnection ?? connect)({ ...options, path: options.socketPath }, onCreate);
    if (socket) onCreate(null, socket);
  } catch (error) {
    onCreate(error as Error);
  }
}

export type ClientRequest = RequestMembers;
export const ClientRequest = callable(
  RequestMembers,
  function ClientRequest(this: ClientRequest, ...values: any[]): void {
    const [options, callback] = requestArguments(values);
    OutgoingMessage.call(this, options);
    const usual: Agent = options._defaultAgent ?? clientDefaults.globalAgent;
    const agent = (this.agent = agentFor(options, usual));
    const expected = agent?.protocol || usual.protocol;
    this.protocol = options.protocol || usual.protocol;
    this.path = requirePath(`${options.path || "/"}`);
    if (this.protocol !== expected) {
      throw coded(
        TypeError,
        "ERR_INVALID_PROTOCOL",
        `Protocol "${this.protocol}" not supported. Expected "${expected}"`,
      );
    }
    const defaultPort = options.defaultPort || agent?.defaultPort;
    options.port ||= defaultPort || 80;
    this.host = options.host = optionalText(options, "hostname") || optionalText(options, "host") || "localhost";
    const method = optionalText(options, "method") || "GET";
    validateHeaderName(method, "Method");
    this.method = method.toUpperCase();
    this.useChunkedEncodingByDefault = !METHODS_WITHOUT_BODY.includes(this.method);
    this._context = currentContext();
    this.socketPath = options.socketPath;
    this.timeout = options.timeout === undefined ? undefined : requireDuration(options.timeout, "timeout");
    this.maxHeaderSize =
      options.maxHeaderSize && requireInteger(options.maxHeaderSize, "maxHeaderSize", 0, Number.MAX_SAFE_INTEGER);
    this.joinDuplicateHeaders = Boolean(options.joinDuplicateHeaders);
    this.res = this.parser = this.maxHeadersCount = null;
    this.aborted = this.reusedSocket = this.upgradeOrConnect = false;
    this._uniqueHeaders = lowerCaseAll(options.uniqueHeaders);
    this.shouldKeepAlive = Boolean(agent && (agent.keepAlive || Number.isFinite(agent.maxSockets)));
    this._last = !this.shouldKeepAlive;
    if (callback) this.once("response", callback);
    addHeaders(this, options, defaultPort);

    const signal = optionalSignal(options.signal ?? undefined, "options.signal");
    // The socket outlives the request, so it must not get the signal.
    delete options.signal;
    if (signal?.aborted) {
      this.destroy(abortErrorOf(signal));
    } else if (signal) {
      const listening = addAbortListener(signal, () => this.destroy(abortErrorOf(signal)));
      this.once("close", () => listening[Symbol.dispose]());
    }
    if (agent) agent.addRequest(this, options);
    else connectAlone(this, options);
  },
);
