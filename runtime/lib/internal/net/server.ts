// `net.Server`: accepts connections on a port or a Unix socket.

import { host } from "../arguments.ts";
import { callable } from "../callable.ts";
import { coded } from "../errors.ts";
import { addAbortListener } from "../events/abort.ts";
import { EventEmitter, type Listener } from "../events/emitter.ts";
import { io, type SocketAddress } from "../io/binding.ts";
import { DescriptorStream } from "../io/stream.ts";
import { optionalSignal } from "../validate.ts";
import { lookup } from "./lookup.ts";
import { isPath, normalizeArguments, type Options, requirePort } from "./options.ts";
import { Socket } from "./socket.ts";

const DEFAULT_BACKLOG = 511;
const READABLE_BY_ALL = 0o444;
const WRITABLE_BY_ALL = 0o222;

class ServerMembers extends EventEmitter {
  declare allowHalfOpen: boolean;
  declare pauseOnConnect: boolean;
  declare noDelay: boolean;
  declare keepAlive: boolean;
  declare keepAliveInitialDelay: number;
  declare highWaterMark: number | undefined;
  declare maxConnections: number | undefined;
  declare blockList: { check(address: string, family: string): boolean } | undefined;
  declare _handle: DescriptorStream | null;
  declare _connections: number;
  declare _pipeName: string | undefined;
  declare _unref: boolean;
  /** Each `listen` and `close` changes it, so that a lookup that they overtake is dropped. */
  declare _listeningId: number;

  constructor(_options?: Options | Listener, _listener?: Listener) {
    super();
  }

  listen(...values: any[]): this {
    const [options, callback] = normalizeArguments(values);
    if (this._handle) {
      throw coded(Error, "ERR_SERVER_ALREADY_LISTEN", "Listen method has been called more than once without closing.");
    }
    if (callback) this.once("listening", callback);
    const backlog = options.backlog || values.slice(1).find((value) => typeof value === "number") || DEFAULT_BACKLOG;
    const id = ++this._listeningId;
    const signal = optionalSignal(options.signal, "options.signal");
    if (signal?.aborted) process.nextTick(() => this.close());
    else if (signal) this.once("close", addAbortListener(signal, () => this.close())[Symbol.dispose]);

    const open = (address: string, port?: number): number =>
      io.listenSocket(address, port, backlog, Boolean(options.ipv6Only), Boolean(options.reusePort));
    const wantsAnyPort =
      values.length === 0 ||
      typeof values[0] === "function" ||
      ("port" in options && options.port == null && !options.path);
    if (options.fd >= 0) {
      start(this, options.fd, "");
    } else if (wantsAnyPort || typeof options.port === "number" || typeof options.port === "string") {
      const port = wantsAnyPort ? 0 : requirePort(options.port, "options.port");
      if (options.host) {
        lookup(
          options.host,
          (error: Error | null, address: string) => {
            if (id !== this._listeningId) return;
            if (error) this.emit("error", error);
            else start(this, open(address, port), address, port);
          },
          undefined,
        );
      } else {
        const fd = open("::", port);
        if (fd >= 0 || io.errnoCode(fd) === "EADDRINUSE") start(this, fd, "::", port);
        else start(this, open("0.0.0.0", port), "0.0.0.0", port);
      }
    } else if (isPath(options.path)) {
      if (start(this, open(options.path), options.path, -1)) this._pipeName = options.path;
      const bits = (options.readableAll ? READABLE_BY_ALL : 0) | (options.writableAll ? WRITABLE_BY_ALL : 0);
      if (this._handle && bits !== 0) io.openSocketFile(options.path, bits);
    } else {
      const isPlaced = "port" in options || "path" in options;
      host.refuseValue("options", isPlaced ? "is invalid" : 'must have the property "port" or "path"', options);
    }
    return this;
  }

  get listening(): boolean {
    return Boolean(this._handle);
  }

  address(): SocketAddress | string | null {
    return this._pipeName ?? io.socketAddress(this._handle?.fd ?? -1, false) ?? null;
  }

  getConnections(callback: (error: null, count: number) => void): this {
    process.nextTick(callback, null, this._connections);
    return this;
  }

  close(callback?: (error?: Error) => void): this {
    this._listeningId++;
    if (typeof callback === "function") {
      this.once(
        "close",
        this._handle ? callback : () => callback(coded(Error, "ERR_SERVER_NOT_RUNNING", "Server is not running.")),
      );
    }
    if (this._handle && this._pipeName !== undefined) io.removeSocketFile(this._pipeName);
    this._handle?.close();
    this._handle = null;
    closeIfDrained(this);
    return this;
  }

  async [Symbol.asyncDispose](): Promise<void> {
    if (this._handle) await new Promise((resolve) => this.close(resolve));
  }

  /** One of its sockets has closed. */
  _release(): void {
    this._connections--;
    closeIfDrained(this);
  }

  ref(): this {
    this._unref = false;
    this._handle?.setReferenced(true);
    return this;
  }

  unref(): this {
    this._unref = true;
    this._handle?.setReferenced(false);
    return this;
  }
}

function closeIfDrained(server: Server): void {
  if (!server._handle && server._connections === 0) process.nextTick(() => server.emit("close"));
}

/** `fd` may be an error. */
function start(server: Server, fd: number, address: string, port: number = 0): boolean {
  if (fd < 0) {
    const code = io.errnoCode(fd);
    const error = new Error(`listen ${code}: ${io.errnoText(fd)} ${address}${port > 0 ? `:${port}` : ""}`);
    Object.assign(error, { code, errno: fd, syscall: "listen", address }, port === 0 ? {} : { port });
    process.nextTick(() => server.emit("error", error));
    return false;
  }
  server._pipeName = undefined;
  server._handle = new DescriptorStream(fd);
  server._handle.setReferenced(!server._unref);
  server._handle.acceptConnections((connection) => accept(server, connection));
  process.nextTick(() => server._handle && server.emit("listening"));
  return true;
}

function accept(server: Server, fd: number): void {
  const handle = new DescriptorStream(fd, true);
  const isFull = server.maxConnections != null && server._connections >= server.maxConnections;
  const remote = isFull || server.blockList ? io.socketAddress(fd, true) : undefined;
  if (isFull) {
    const local = io.socketAddress(fd, false);
    handle.close();
    const here = { localAddress: local?.address, localPort: local?.port, localFamily: local?.family };
    server.emit(
      "drop",
      remote && { ...here, remoteAddress: remote.address, remotePort: remote.port, remoteFamily: remote.family },
    );
    return;
  }
  if (remote && server.blockList!.check(remote.address, remote.family)) return handle.close();
  const {
    allowHalfOpen,
    pauseOnConnect: pauseOnCreate,
    noDelay,
    keepAlive,
    keepAliveInitialDelay,
    highWaterMark,
  } = server;
  const socket = new Socket({
    handle,
    allowHalfOpen,
    pauseOnCreate,
    noDelay,
    keepAlive,
    keepAliveInitialDelay,
    highWaterMark,
  });
  socket.server = socket._server = server;
  server._connections++;
  server.emit("connection", socket);
}

export type Server = ServerMembers;
export const Server = callable(
  ServerMembers,
  function Server(this: Server, given?: Options | Listener, listener?: Listener): unknown {
    if (!(this instanceof ServerMembers)) return new (Server as any)(given, listener);
    EventEmitter.call(this);
    if (typeof given === "function") [given, listener] = [undefined, given as Listener];
    if (given != null && typeof given !== "object") host.refuseType("options", "of type object", given);
    const options: Options = given ?? {};
    this._handle = null;
    this._connections = this._listeningId = 0;
    this._unref = false;
    this.allowHalfOpen = Boolean(options.allowHalfOpen);
    this.pauseOnConnect = Boolean(options.pauseOnConnect);
    this.noDelay = Boolean(options.noDelay);
    this.keepAlive = Boolean(options.keepAlive);
    this.keepAliveInitialDelay = options.keepAliveInitialDelay ?? 0;
    this.highWaterMark = options.highWaterMark;
    this.blockList = options.blockList;
    if (typeof listener === "function") this.on("connection", listener);
    return undefined;
  },
);
