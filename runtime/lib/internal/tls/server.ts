// `tls.Server`.

import { requireObject } from "../arguments.ts";
import { callable } from "../callable.ts";
import { coded } from "../errors.ts";
import type { Listener } from "../events/emitter.ts";
import { connectionReset, type Options, requireDuration } from "../net/options.ts";
import { Server as NetServer } from "../net/server.ts";
import type { Socket } from "../net/socket.ts";
import { createSecureContext, SecureContext } from "./context.ts";
import { TLSSocket } from "./socket.ts";

const HANDSHAKE_TIMEOUT = 120_000;

/** A `*` stands for any part of one label. */
function covers(pattern: string, name: string): boolean {
  const [prefix, suffix] = pattern.toLowerCase().split("*");
  if (suffix === undefined) return prefix === name;
  const middle = name.slice(prefix.length, name.length - suffix.length);
  return name === prefix + middle + suffix && !middle.includes(".");
}

class ServerMembers extends NetServer {
  declare requestCert: boolean;
  declare rejectUnauthorized: boolean;
  declare ALPNProtocols: unknown;
  declare ALPNCallback: unknown;
  declare _SNICallback: unknown;
  declare _sharedCreds: SecureContext;
  declare _contexts: [pattern: string, context: SecureContext][];
  declare _handshakeTimeout: number;

  setSecureContext(options: Options): void {
    this._sharedCreds = createSecureContext(requireObject(options, "options"));
  }

  addContext(servername: string, context: SecureContext | Options): void {
    if (!servername)
      throw coded(Error, "ERR_TLS_REQUIRED_SERVER_NAME", '"servername" is required parameter for Server.addContext');
    this._contexts.push([servername, context instanceof SecureContext ? context : createSecureContext(context)]);
  }
}

function secure(this: Server, plain: Socket): void {
  const byName = (name: string, done: (error: null, context?: SecureContext) => void): void =>
    done(null, this._contexts.findLast(([pattern]) => covers(pattern, name))?.[1]);
  const { requestCert, rejectUnauthorized, ALPNProtocols, ALPNCallback, highWaterMark } = this;
  const agreed = { requestCert, rejectUnauthorized, ALPNProtocols, ALPNCallback, highWaterMark };
  const socket = new TLSSocket(plain, {
    ...agreed,
    isServer: true,
    secureContext: this._sharedCreds,
    SNICallback: this._SNICallback ?? byName,
  });
  socket.server = this;
  const timeOut = (): unknown => socket.destroy(coded(Error, "ERR_TLS_HANDSHAKE_TIMEOUT", "TLS handshake timeout"));
  const timer = this._handshakeTimeout > 0 ? setTimeout(timeOut, this._handshakeTimeout).unref() : undefined;
  let hasFailed = false;
  const fail = (error: Error): void => {
    clearTimeout(timer);
    if (!hasFailed) this.emit("tlsClientError", error, socket);
    hasFailed = true;
  };
  const onClose = (): void => fail(connectionReset("socket hang up"));
  socket.on("error", fail).on("close", onClose);
  socket.once("secure", () => {
    clearTimeout(timer);
    // As in Node, the listener for errors stays, so a client that breaks off later does not end the program.
    hasFailed = true;
    if (this.pauseOnConnect) socket.pause();
    this.emit("secureConnection", socket);
  });
}

export type Server = ServerMembers;
export const Server = callable(
  ServerMembers,
  function Server(this: Server, given?: Options | Listener, listener?: Listener): unknown {
    if (!(this instanceof ServerMembers)) return new (Server as any)(given, listener);
    const options: Options = typeof given === "function" ? {} : requireObject(given ?? {}, "options");
    NetServer.call(this, options, secure);
    this.requestCert = options.requestCert === true;
    this.rejectUnauthorized = options.rejectUnauthorized !== false;
    this.ALPNProtocols = options.ALPNProtocols;
    this.ALPNCallback = options.ALPNCallback;
    this._SNICallback = options.SNICallback;
    this._contexts = [];
    this._handshakeTimeout = requireDuration(options.handshakeTimeout ?? HANDSHAKE_TIMEOUT, "options.handshakeTimeout");
    this.setSecureContext(options);
    if (typeof given === "function") listener = given as Listener;
    if (listener) this.on("secureConnection", listener);
    return undefined;
  },
);
