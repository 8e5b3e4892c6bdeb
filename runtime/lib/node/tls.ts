import { host, requireString } from "../internal/arguments.ts";
import type { Listener } from "../internal/events/emitter.ts";
import type { Options } from "../internal/net/options.ts";
import { tls } from "../internal/tls/binding.ts";
import { createSecureContext, SecureContext, tlsDefaults } from "../internal/tls/context.ts";
import { checkServerIdentity } from "../internal/tls/identity.ts";
import { Server } from "../internal/tls/server.ts";
import { cipherName, connect, TLSSocket } from "../internal/tls/socket.ts";

const CIPHERS = ["AES_256_GCM_SHA384", "AES_128_GCM_SHA256", "CHACHA20_POLY1305_SHA256"];

export const DEFAULT_CIPHERS: string = ["TLS_", "TLS_ECDHE_ECDSA_WITH_", "TLS_ECDHE_RSA_WITH_"]
  .flatMap((prefix) => CIPHERS.map((cipher) => cipherName(prefix + cipher)))
  .join(":");
export const DEFAULT_ECDH_CURVE = "auto";
export const { DEFAULT_MIN_VERSION, DEFAULT_MAX_VERSION } = tlsDefaults;
export const rootCertificates: readonly string[] = Object.freeze(tls.tlsRootCertificates("bundled"));

export function createServer(options?: Options | Listener, listener?: Listener): Server {
  return new Server(options, listener);
}

export function getCiphers(): string[] {
  return DEFAULT_CIPHERS.toLowerCase().split(":").sort();
}

export function getCACertificates(type: string = "default"): string[] {
  const isKnown = ["default", "bundled", "system", "extra"].includes(requireString(type, "type"));
  return isKnown ? tls.tlsRootCertificates(type) : host.refuseValue("type", "is invalid", type);
}

export { checkServerIdentity, connect, createSecureContext, SecureContext, Server, TLSSocket };

export default Object.assign(tlsDefaults, {
  DEFAULT_CIPHERS,
  DEFAULT_ECDH_CURVE,
  rootCertificates,
  getCiphers,
  getCACertificates,
  checkServerIdentity,
  createSecureContext,
  SecureContext,
  TLSSocket,
  Server,
  createServer,
  connect,
});
