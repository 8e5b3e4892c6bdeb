// `tls.TLSSocket` and `tls.connect`.

import { carryContext } from "../async/context.ts";
import { callable } from "../callable.ts";
import { coded, unsupported } from "../errors.ts";
import type { Channel } from "../io/stream.ts";
import { connectionReset, normalizeArguments, type Options } from "../net/options.ts";
import { NO_BYTES, Socket } from "../net/socket.ts";
import type { Duplex } from "../streams/duplex.ts";
import type { Callback } from "../streams/stream.ts";
import { type Certificate, tls } from "./binding.ts";
import { TlsChannel } from "./channel.ts";
import { allowsUnauthorized } from "./client.ts";
import { createSecureContext, protocolsOf, SecureContext } from "./context.ts";
import { checkServerIdentity } from "./identity.ts";
import { AcceptingChannel, StreamChannel } from "./transports.ts";

/** OpenSSL's name for a suite, from the standard one. */
export function cipherName(standard: string): string {
  if (!standard.includes("_WITH_")) return standard;
  const name = standard.slice("TLS_".length).replace("_WITH", "").replace("AES_", "AES").replaceAll("_", "-");
  return name.replace("POLY1305-SHA256", "POLY1305");
}

class SecureMembers extends Socket {
  declare encrypted: true;
  declare authorized: boolean;
  declare authorizationError: unknown;
  declare alpnProtocol: string | false | null;
  declare servername: string | false | null;
  declare secureConnecting: boolean;
  declare _secureEstablished: boolean;
  declare _tlsOptions: Options;
  declare _secureContext: SecureContext;
  declare _channel: TlsChannel | undefined;
  /** The stream that it was made over. */
  declare _parent: Duplex | undefined;

  constructor(_socket?: Duplex, options?: Options) {
    super(options);
  }

  override _attach(transport: Channel): void {
    const options = this._tlsOptions;
    let channel: TlsChannel;
    if (options.isServer) {
      const accepting = (channel = new AcceptingChannel(transport, NO_BYTES));
      accepting.onHello = (name, protocols) => chooseIdentity(this, accepting, name, protocols);
    } else {
      const name = options.servername || "";
      channel = new TlsChannel(
        transport,
        tls.tlsConnect(this._secureContext.context, name, protocolsOf(options.ALPNProtocols)),
        NO_BYTES,
      );
    }
    channel.onHandshake = carryContext((error) => finishHandshake(this, channel, error));
    this._channel = channel;
    super._attach(channel);
  }

  override _destroy(error: any, callback: Callback): void {
    super._destroy(error, callback);
    this._parent?.destroy();
  }

  getPeerCertificate(isDetailed: boolean = false): Certificate | null {
    if (this.destroyed) return null;
    const chain = this._channel ? tls.tlsPeerCertificates(this._channel.session, NO_BYTES) : [];
    if (isDetailed) {
      const isRoot = (one: Certificate): boolean => JSON.stringify(one.subject) === JSON.stringify(one.issuer);
      chain.forEach((one, index) => (one.issuerCertificate = chain[index + 1] ?? (isRoot(one) ? one : undefined)));
    }
    return chain[0] ?? {};
  }

  getCertificate(): Certificate | null {
    return this.destroyed ? null : (tls.tlsOwnCertificates(this._secureContext.context, NO_BYTES)[0] ?? {});
  }

  getProtocol(): string | null {
    return this._channel && !this.destroyed ? (tls.tlsAgreement(this._channel.session)[0] ?? null) : null;
  }

  getCipher(): { name: string; standardName: string; version: string } | undefined {
    const [version, suite] = this._channel ? tls.tlsAgreement(this._channel.session) : [];
    if (!version || !suite) return undefined;
    const standardName = suite.replace("TLS13_", "TLS_");
    return { name: cipherName(standardName), standardName, version };
  }

  /** Sessions are never resumed. */
  isSessionReused(): boolean {
    return false;
  }

  getSession(): undefined {
    return undefined;
  }

  /** There is never any renegotiation. */
  disableRenegotiation(): void {}

  renegotiate(): never {
    throw unsupported("TLSSocket.renegotiate");
  }

  exportKeyingMaterial(): never {
    throw unsupported("TLSSocket.exportKeyingMaterial");
  }
}

function chooseIdentity(
  socket: TLSSocket,
  channel: AcceptingChannel,
  servername: string | false,
  offered: string[],
): void {
  const options = socket._tlsOptions;
  socket.servername = servername;
  function accept(error: Error | null, chosen?: SecureContext): void {
    if (error) return void socket.destroy(error);
    if (chosen && !(chosen instanceof SecureContext)) return void socket.destroy(new Error("Invalid SNI context"));
    if (chosen) socket._secureContext = chosen;
    // An empty name, which no client offers, refuses them all.
    const isAsked = options.ALPNCallback && offered.length > 0;
    const protocols = isAsked
      ? [options.ALPNCallback.call(socket, { servername, protocols: offered }) ?? ""]
      : protocolsOf(options.ALPNProtocols);
    channel.accept(
      socket._secureContext.context,
      protocols,
      Boolean(options.requestCert),
      Boolean(options.rejectUnauthorized),
    );
  }
  if (servername && options.SNICallback) options.SNICallback.call(socket, servername, accept);
  else accept(null);
}

function distrustOf(socket: TLSSocket, channel: TlsChannel): Error | undefined {
  const options = socket._tlsOptions;
  const error = tls.tlsVerifyPeer(channel.session, socket._secureContext.context);
  if (error || options.isServer) return error;
  const host = options.servername || options.host || (socket._parent as Socket | undefined)?._host || "localhost";
  return (options.checkServerIdentity ?? checkServerIdentity)(host, socket.getPeerCertificate(true));
}

function finishHandshake(
  socket: TLSSocket,
  channel: TlsChannel,
  failure: (Error & { code?: string }) | undefined,
): void {
  const options = socket._tlsOptions;
  if (failure) {
    const isHangUp = options.isServer && failure.code === "ECONNRESET";
    return void socket.destroy(isHangUp ? connectionReset("socket hang up") : failure);
  }
  socket.alpnProtocol = tls.tlsAgreement(channel.session)[2] ?? false;
  if (!options.isServer) socket.servername = options.servername || false;
  if (!options.isServer || options.requestCert) {
    const distrust: (Error & { code?: string }) | undefined = distrustOf(socket, channel);
    socket.authorized = !distrust;
    socket.authorizationError = distrust ? distrust.code || distrust.message : null;
    if (distrust && options.rejectUnauthorized) return void socket.destroy(distrust);
  }
  socket._secureEstablished = true;
  socket.secureConnecting = false;
  channel.release();
  if (!options.isServer) socket.emit("secureConnect");
  socket.emit("secure");
}

/** It takes over a plain socket's channel, once that has connected and has sent all that it was given. */
function adopt(socket: TLSSocket, parent: Duplex, isAnnounced: boolean): void {
  if (socket.destroyed) return;
  if (parent.destroyed) return void socket.destroy(coded(Error, "ERR_SOCKET_CLOSED", "Socket is closed"));
  const plain = parent instanceof Socket ? parent : undefined;
  if (plain?.connecting) return void plain.once("connect", () => adopt(socket, parent, true));
  if (!plain?._handle) return socket._connected(new StreamChannel(parent), isAnnounced);
  if (plain.writableLength > 0) return void plain.write(NO_BYTES, () => adopt(socket, parent, isAnnounced));
  plain._link.isLent = true;
  plain.setTimeout(0);
  const early = plain.readableLength > 0 ? plain.removeAllListeners("data").pause().read() : undefined;
  socket._connected(plain._handle, isAnnounced);
  if (early) process.nextTick(() => socket._channel!.receive(early));
}

export type TLSSocket = SecureMembers;
export const TLSSocket = callable(
  SecureMembers,
  function TLSSocket(this: TLSSocket, parent?: Duplex, given?: Options): unknown {
    if (!(this instanceof SecureMembers)) return new (TLSSocket as any)(parent, given);
    const options = (this._tlsOptions = { ...given });
    this._secureContext = options.secureContext ?? createSecureContext(options);
    this.encrypted = this.secureConnecting = true;
    this.authorized = this._secureEstablished = false;
    this.authorizationError = this.alpnProtocol = this.servername = null;
    this._parent = parent;
    this._channel = undefined;
    Socket.call(this, {
      ...options,
      fd: undefined,
      handle: undefined,
      allowHalfOpen: parent ? parent.allowHalfOpen : options.allowHalfOpen,
    });
    if (parent) {
      parent.on("error", (error) => this.destroy(error)).on("close", () => this.destroy());
      this.connecting = true;
      adopt(this, parent, false);
    }
    return undefined;
  },
);

export function connect(...values: any[]): TLSSocket {
  const [place, callback] = normalizeArguments(values);
  const options: Options = Object.assign({}, place, ...values.slice(1, 3).filter((value) => typeof value === "object"));
  options.rejectUnauthorized = (options.rejectUnauthorized ?? !allowsUnauthorized()) !== false;
  options.isServer = false;
  const socket = new TLSSocket(options.socket, options);
  if (callback) socket.once("secureConnect", callback);
  if (options.socket) return socket;
  if (options.timeout) socket.setTimeout(options.timeout);
  return socket.connect(options);
}
