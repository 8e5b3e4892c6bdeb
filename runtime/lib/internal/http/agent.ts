// `http.Agent`: sockets for requests, kept for the next where that is allowed.

import { host, requireNumber } from "../arguments.ts";
import { callable } from "../callable.ts";
import { EventEmitter } from "../events/emitter.ts";
import { isIP } from "../io/ip.ts";
import type { Options } from "../net/options.ts";
import { connect, type Socket } from "../net/socket.ts";
import type { ClientRequest } from "./client.ts";
import type { MessageSocket } from "./outgoing.ts";

type Pool<T> = Record<string, T[] | undefined>;
type Created = (error: Error | null, socket?: Socket) => void;

function remove<T>(pool: Pool<T>, name: string, item: T): boolean {
  const index = pool[name]?.indexOf(item) ?? -1;
  if (index >= 0) pool[name]!.splice(index, 1);
  if (pool[name]?.length === 0) delete pool[name];
  return index >= 0;
}

/** The host that the request names, unless that is an address. */
function serverNameOf(request: ClientRequest, options: Options): string {
  const header = request.getHeader("host");
  const name = typeof header !== "string" ? options.host : header.startsWith("[") ? "" : header.split(":")[0];
  return isIP(name) ? "" : name;
}

function settingsFor(agent: Agent, request: ClientRequest, options: Options): Options {
  const settings = { ...options, ...agent.options };
  if (settings.socketPath) settings.path = settings.socketPath;
  settings.servername ??= serverNameOf(request, settings);
  return settings;
}

function hand(agent: Agent, request: ClientRequest, socket: Socket): void {
  request.onSocket(socket);
  if (request.timeout !== undefined && request.timeout !== (agent.options.timeout || 0))
    socket.setTimeout(request.timeout);
}

function open(agent: Agent, request: ClientRequest, options: Options): void {
  agent.createSocket(request, options, (error, socket) =>
    error ? request.onSocket(socket, error) : hand(agent, request, socket!),
  );
}

/** A spare socket that fails, or that is sent anything, is of no more use. */
function discard(this: Socket): void {
  this.destroy().emit("agentRemove");
}

class AgentMembers extends EventEmitter {
  declare options: Options;
  declare defaultPort: number;
  declare protocol: string;
  declare requests: Pool<ClientRequest>;
  declare sockets: Pool<Socket>;
  declare freeSockets: Pool<Socket>;
  declare keepAlive: boolean;
  declare keepAliveMsecs: number;
  declare maxSockets: number;
  declare maxFreeSockets: number;
  declare maxTotalSockets: number;
  declare totalSocketCount: number;
  declare scheduling: string;
  declare agentKeepAliveTimeoutBuffer: number;

  static defaultMaxSockets = Infinity;

  constructor(_options?: Options) {
    super();
  }

  createConnection(...values: any[]): Socket | undefined {
    return connect(...values);
  }

  getName(options: Options = {}): string {
    const name = `${options.host || "localhost"}:${options.port || ""}:${options.localAddress || ""}`;
    const family = options.family === 4 || options.family === 6 ? `:${options.family}` : "";
    return name + family + (options.socketPath ? `:${options.socketPath}` : "");
  }

  addRequest(request: ClientRequest, given: Options): void {
    const options = settingsFor(this, request, given);
    const name = this.getName(options);
    const spare = this.freeSockets[name]?.filter((socket) => socket.writable).at(this.scheduling === "fifo" ? 0 : -1);
    if (spare) {
      remove(this.freeSockets, name, spare);
      (this.sockets[name] ??= []).push(spare);
      this.reuseSocket(spare, request);
      hand(this, request, spare);
    } else if ((this.sockets[name]?.length ?? 0) < this.maxSockets && this.totalSocketCount < this.maxTotalSockets) {
      open(this, request, options);
    } else {
      request._agentOptions = options;
      (this.requests[name] ??= []).push(request);
      // A spare socket for another host would otherwise hold the place.
      if (this.totalSocketCount >= this.maxTotalSockets) Object.values(this.freeSockets)[0]?.[0].destroy();
    }
  }

  createSocket(request: ClientRequest, given: Options, callback: Created): void {
    const options = settingsFor(this, request, given);
    const name = this.getName(options);
    options.timeout = request.timeout || this.options.timeout || undefined;
    if (this.keepAlive) Object.assign(options, { keepAlive: true, keepAliveInitialDelay: this.keepAliveMsecs });
    let isCreated = false;
    const onCreate: Created = (error, socket) => {
      if (isCreated) return;
      isCreated = true;
      if (error) return callback(error);
      (this.sockets[name] ??= []).push(socket!);
      watch(this, socket!, options);
      callback(null, socket);
    };
    const socket = this.createConnection(options, onCreate);
    if (socket) onCreate(null, socket);
  }

  removeSocket(socket: Socket, options: Options): void {
    const name = this.getName(options);
    remove(this.sockets, name, socket);
    if (!socket.writable) remove(this.freeSockets, name, socket);
    const hasRoom = (key: string): boolean => (this.sockets[key]?.length ?? 0) < this.maxSockets;
    const next = [name, ...Object.keys(this.requests)].find((key) => this.requests[key] && hasRoom(key));
    if (next === undefined || this.totalSocketCount >= this.maxTotalSockets) return;
    const request = this.requests[next]![0];
    remove(this.requests, next, request);
    open(this, request, request._agentOptions!);
  }

  keepSocketAlive(socket: MessageSocket): boolean {
    let timeout = this.options.timeout || 0;
    const hint = (socket._httpMessage as ClientRequest | undefined)?.res?.headers["keep-alive"];
    if (hint?.startsWith("timeout=")) {
      // The socket is given up a little before the server would close it.
      const allowed = parseInt(hint.slice("timeout=".length), 10) * 1000 - this.agentKeepAliveTimeoutBuffer;
      if (allowed <= 0) return false;
      if (allowed < timeout) timeout = allowed;
    }
    socket.setKeepAlive?.(true, this.keepAliveMsecs);
    socket.unref?.();
    if (socket.timeout !== timeout) socket.setTimeout?.(timeout);
    return true;
  }

  reuseSocket(socket: Socket, request: ClientRequest): void {
    socket.removeListener("error", discard).removeListener("data", discard);
    socket.ref?.();
    request.reusedSocket = true;
  }

  destroy(): void {
    for (const socket of [...Object.values(this.freeSockets), ...Object.values(this.sockets)].flat()) socket!.destroy();
  }
}

function watch(agent: Agent, socket: Socket, options: Options): void {
  const onFree = (): unknown => agent.emit("free", socket, options);
  const onTimeout = (): unknown => agent.freeSockets[agent.getName(options)]?.includes(socket) && socket.destroy();
  const onGone = (): void => {
    socket.off("free", onFree).off("timeout", onTimeout).off("close", onGone).off("agentRemove", onGone);
    agent.totalSocketCount--;
    agent.removeSocket(socket, options);
  };
  agent.totalSocketCount++;
  socket.on("free", onFree).on("timeout", onTimeout).on("close", onGone).on("agentRemove", onGone);
}

function onFree(this: Agent, socket: MessageSocket, options: Options): void {
  if (!socket.writable) return void socket.destroy();
  const name = this.getName(options);
  const waiting = this.requests[name]?.[0];
  if (waiting) {
    remove(this.requests, name, waiting);
    return hand(this, waiting, socket);
  }
  const isFull = this.totalSocketCount >= this.maxTotalSockets && Object.keys(this.requests).length > 0;
  const hasRoom = !isFull && (this.freeSockets[name]?.length ?? 0) < this.maxFreeSockets;
  if (!this.keepAlive || !socket._httpMessage?.shouldKeepAlive || !hasRoom || !this.keepSocketAlive(socket)) {
    return void socket.destroy();
  }
  socket._httpMessage = null;
  remove(this.sockets, name, socket);
  (this.freeSockets[name] ??= []).push(socket);
  socket.once("error", discard).once("data", discard);
}

export type Agent = AgentMembers;
export const Agent = callable(AgentMembers, function Agent(this: Agent, given?: Options): unknown {
  if (!(this instanceof AgentMembers)) return new (Agent as any)(given);
  EventEmitter.call(this);
  // A request's `path` must not be taken for that of a Unix socket.
  const options: Options = (this.options = { __proto__: null, noDelay: true, ...given, path: null });
  this.defaultPort = options.defaultPort || 80;
  this.protocol = options.protocol || "http:";
  this.requests = Object.create(null);
  this.sockets = Object.create(null);
  this.freeSockets = Object.create(null);
  this.keepAliveMsecs = options.keepAliveMsecs || 1000;
  this.keepAlive = options.keepAlive || false;
  this.maxSockets = options.maxSockets || (Agent as any).defaultMaxSockets;
  this.maxFreeSockets = options.maxFreeSockets || 256;
  this.scheduling = options.scheduling || "lifo";
  this.maxTotalSockets = requireNumber(options.maxTotalSockets ?? Infinity, "maxTotalSockets");
  this.totalSocketCount = 0;
  this.agentKeepAliveTimeoutBuffer = options.agentKeepAliveTimeoutBuffer ?? 1000;
  if (!(this.maxTotalSockets >= 1)) host.refuseRange("maxTotalSockets", ">= 1", this.maxTotalSockets);
  if (this.scheduling !== "fifo" && this.scheduling !== "lifo") {
    host.refuseValue("scheduling", "must be one of: 'fifo', 'lifo'", this.scheduling);
  }
  this.on("free", onFree);
  return undefined;
});

/** The settings of `globalAgent`. */
export const GLOBAL_AGENT_OPTIONS: Options = { keepAlive: true, scheduling: "lifo", timeout: 5000 };
