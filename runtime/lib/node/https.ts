import { requireObject } from "../internal/arguments.ts";
import { callable } from "../internal/callable.ts";
import type { Listener } from "../internal/events/emitter.ts";
import { GLOBAL_AGENT_OPTIONS, Agent as HttpAgent } from "../internal/http/agent.ts";
import { ClientRequest, requestArguments } from "../internal/http/client.ts";
import { Server as HttpServer, initializeServer } from "../internal/http/server.ts";
import type { Options } from "../internal/net/options.ts";
import { Server as TlsServer } from "../internal/tls/server.ts";
import { connect, type TLSSocket } from "../internal/tls/socket.ts";

/** A socket is used again only by a request that would have checked its peer in the same way. */
const TRUST_OPTIONS = [
  "ca",
  "cert",
  "key",
  "rejectUnauthorized",
  "servername",
  "minVersion",
  "maxVersion",
  "secureProtocol",
];
const TRUST_OBJECTS = ["secureContext", "checkServerIdentity"];

const serials = new WeakMap<object, number>();
let lastSerial = 0;

function serialOf(object: object | undefined): number {
  if (object && !serials.has(object)) serials.set(object, ++lastSerial);
  return object ? serials.get(object)! : 0;
}

class AgentMembers extends HttpAgent {
  /** The last argument is for a socket that is not returned. */
  override createConnection(...values: any[]): TLSSocket {
    return connect(...values.filter((value) => typeof value !== "function"));
  }

  override getName(options: Options = {}): string {
    const texts = TRUST_OPTIONS.map((name) => [options[name]].flat().map((item) => item?.pem ?? item));
    return [super.getName(options), ...texts, ...TRUST_OBJECTS.map((name) => serialOf(options[name]))].join(":");
  }
}

export type Agent = AgentMembers;
export const Agent = callable(AgentMembers, function Agent(this: Agent, options?: Options): unknown {
  if (!(this instanceof AgentMembers)) return new (Agent as any)(options);
  HttpAgent.call(this, options);
  this.defaultPort = options?.defaultPort || 443;
  this.protocol = options?.protocol || "https:";
  return undefined;
});

class ServerMembers extends TlsServer {}

for (const key of Reflect.ownKeys(HttpServer.prototype)) {
  if (key !== "constructor") (ServerMembers.prototype as any)[key] = (HttpServer.prototype as any)[key];
}

export type Server = ServerMembers & HttpServer;
export const Server = callable(
  ServerMembers,
  function Server(this: Server, given?: Options | Listener, listener?: Listener): unknown {
    if (!((this as unknown) instanceof ServerMembers)) return new (Server as any)(given, listener);
    const options: Options = typeof given === "function" ? {} : requireObject(given ?? {}, "options");
    TlsServer.call(this, { noDelay: true, ALPNProtocols: ["http/1.1"], ...options });
    initializeServer(this, options, "secureConnection", typeof given === "function" ? (given as Listener) : listener);
    this.on("tlsClientError", (error, socket) => this.emit("clientError", error, socket));
    return undefined;
  },
);

export function createServer(options?: Options | Listener, listener?: Listener): Server {
  return new Server(options, listener) as Server;
}

export function request(...values: any[]): ClientRequest {
  const [options, callback] = requestArguments(values);
  return new ClientRequest({ ...options, _defaultAgent: https.globalAgent }, callback);
}

export function get(...values: any[]): ClientRequest {
  return request(...values).end();
}

export const globalAgent: Agent = new Agent(GLOBAL_AGENT_OPTIONS);

const https = { Agent, globalAgent, Server, createServer, get, request };
export default https;
