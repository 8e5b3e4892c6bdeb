// The natives of `runtime/tls`.

import { binding } from "../bindings.ts";

export type NativeContext = { readonly brand: unique symbol };
export type NativeSession = { readonly brand: unique symbol };
export type Pem = string | Uint8Array;

export interface Certificate {
  subject?: Record<string, string | string[] | undefined>;
  issuer?: Record<string, string | string[] | undefined>;
  subjectaltname?: string;
  issuerCertificate?: Certificate;
}

interface TlsBinding {
  tlsRootCertificates(kind: string): string[];
  /** With no `ca`, it trusts the system's certificates. */
  tlsCreateContext(
    ca: Pem[] | undefined,
    chain: Pem | undefined,
    key: Pem | undefined,
    allows12: boolean,
    allows13: boolean,
  ): NativeContext;
  tlsConnect(context: NativeContext, serverName: string, protocols: Pem[]): NativeSession;
  tlsAwaitHello(): NativeSession;
  tlsReadHello(session: NativeSession, chunk: Uint8Array): [name: string | false, ...protocols: string[]] | undefined;
  tlsAccept(session: NativeSession, context: NativeContext, protocols: Pem[], asks: boolean, insists: boolean): void;
  tlsReceive(session: NativeSession, chunk: Uint8Array | "", like: Uint8Array | undefined): Uint8Array | undefined;
  tlsIsEstablished(session: NativeSession): boolean;
  tlsHasPeerClosed(session: NativeSession): boolean;
  /** Lets the data that is queued go out. */
  tlsRelease(session: NativeSession): void;
  tlsQueue(session: NativeSession, data: string | Uint8Array, isLatin1: boolean): number;
  tlsTakeOutput(session: NativeSession, isLast: boolean): Uint8Array | undefined;
  tlsVerifyPeer(session: NativeSession, context: NativeContext): Error | undefined;
  tlsPeerCertificates(session: NativeSession, like: Uint8Array | undefined): Certificate[];
  tlsOwnCertificates(context: NativeContext, like: Uint8Array | undefined): Certificate[];
  tlsAgreement(session: NativeSession): [version?: string, suite?: string, protocol?: string | false];
}

export const tls: TlsBinding = (binding as (name: string) => unknown)("tlsBinding") as TlsBinding;
