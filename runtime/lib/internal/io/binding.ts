// The natives of `runtime/io`. A status is zero or more for success, and otherwise the negative of an `errno`.

import { binding } from "../bindings.ts";

export interface SocketAddress {
  address: string;
  family: "IPv4" | "IPv6";
  port: number;
}

export type NativeStream = { readonly brand: unique symbol };
type Answer = (code: string | undefined, errno: number, texts: string[]) => void;

/** What a stream's listener is told. */
export const DATA = 0;
export const END = 1;
export const DRAIN = 2;

interface IoBinding {
  errnoCode(status: number): string;
  errnoText(status: number): string;
  errnoNamed(code: string): number;
  lookUpHost(name: string, family: number, hints: number, answer: Answer): void;
  lookUpService(address: string, port: number, answer: Answer): void;
  /** `ADDRCONFIG`, `ALL` and `V4MAPPED`. */
  lookUpHints: number[];
  /** These two give a descriptor. With no port, the host is the path of a Unix socket. */
  connectSocket(host: string, port?: number, localHost?: string, localPort?: number): number;
  listenSocket(host: string, port: number | undefined, backlog: number, ipv6Only: boolean, reusePort: boolean): number;
  socketAddress(fd: number, isPeer: boolean): SocketAddress | undefined;
  setSocketNoDelay(fd: number, isOn: boolean): void;
  setSocketKeepAlive(fd: number, isOn: boolean, seconds: number): void;
  resetSocketOnClose(fd: number): void;
  removeSocketFile(path: string): void;
  /** Adds these permission bits. */
  openSocketFile(path: string, bits: number): number;
  streamOpen<T>(
    fd: number,
    isNonBlocking: boolean,
    owner: T,
    listener: (this: T, event: number, value: any) => void,
  ): NativeStream | number;
  streamAwaitConnection(stream: NativeStream): void;
  streamAccept(stream: NativeStream): void;
  streamRead(stream: NativeStream, like: Uint8Array | undefined): void;
  streamPause(stream: NativeStream): void;
  streamReference(stream: NativeStream, isReferenced: boolean): void;
  streamQueue(stream: NativeStream, data: string | Uint8Array, isLatin1: boolean): number;
  streamWrite(stream: NativeStream, data: string | Uint8Array | undefined, isLatin1: boolean): number;
  streamBacklog(stream: NativeStream): number;
  streamShutDown(stream: NativeStream): number;
  streamClose(stream: NativeStream): void;
}

export const io: IoBinding = (binding as (name: string) => unknown)("ioBinding") as IoBinding;

export type SystemError = Error & { errno: number; code: string; syscall: string; address?: string; port?: number };

/** Such as "read ECONNRESET", or with a place "connect ECONNREFUSED 127.0.0.1:80". */
export function systemError(errno: number, syscall: string, address?: string, port?: number): SystemError {
  const code = io.errnoCode(errno);
  const place = address === undefined ? "" : port ? ` ${address}:${port}` : ` ${address}`;
  const error: SystemError = Object.assign(new Error(`${syscall} ${code}${place}`), { errno, code, syscall });
  if (address !== undefined) error.address = address;
  if (port) error.port = port;
  return error;
}
