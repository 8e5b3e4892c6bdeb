// `tls.createSecureContext`.

import { host } from "../arguments.ts";
import { coded, unsupported } from "../errors.ts";
import type { Options } from "../net/options.ts";
import { type NativeContext, type Pem, tls } from "./binding.ts";

const VERSIONS = ["TLSv1", "TLSv1.1", "TLSv1.2", "TLSv1.3"];

/** Programs may change these. */
export const tlsDefaults = { DEFAULT_MIN_VERSION: "TLSv1.2", DEFAULT_MAX_VERSION: "TLSv1.3" };

function rankOf(version: string, bound: string): number {
  if (VERSIONS.includes(version)) return VERSIONS.indexOf(version);
  throw coded(
    TypeError,
    "ERR_TLS_INVALID_PROTOCOL_VERSION",
    `${JSON.stringify(version)} is not a valid ${bound} TLS protocol version`,
  );
}

function pemsOf(options: Options, name: string): Pem[] | undefined {
  if (!options[name]) return undefined;
  return [options[name]].flat().map((item) => {
    const pem = item?.pem ?? item;
    if (typeof pem === "string" || ArrayBuffer.isView(pem)) return pem as Pem;
    return host.refuseType(`options.${name}`, "of type string or an instance of Buffer, TypedArray, or DataView", pem);
  });
}

export class SecureContext {
  readonly context: NativeContext;

  constructor(options: Options = {}) {
    // Going on without these would trust more, or prove less, than the program asked for.
    for (const name of ["pfx", "crl", "pskCallback"]) if (options[name]) throw unsupported(`The TLS option "${name}"`);
    const only = options.secureProtocol?.startsWith("TLSv1_2") ? "TLSv1.2" : undefined;
    const least = rankOf(options.minVersion ?? only ?? tlsDefaults.DEFAULT_MIN_VERSION, "minimum");
    const most = rankOf(options.maxVersion ?? only ?? tlsDefaults.DEFAULT_MAX_VERSION, "maximum");
    if (most < 2) throw unsupported("TLS older than version 1.2");
    const [cert, key] = [pemsOf(options, "cert")?.[0], pemsOf(options, "key")?.[0]];
    this.context = tls.tlsCreateContext(pemsOf(options, "ca"), cert, key, least <= 2, most === 3);
  }
}

export function createSecureContext(options?: Options | null): SecureContext {
  return new SecureContext(options ?? {});
}

/** From a list, or from names that each follow their length. */
export function protocolsOf(given: Pem[] | Uint8Array | undefined): Pem[] {
  const protocols: Pem[] = [];
  if (!(given instanceof Uint8Array)) return given ?? protocols;
  for (let at = 0; at < given.length; at += given[at] + 1) protocols.push(given.subarray(at + 1, at + 1 + given[at]));
  return protocols;
}
