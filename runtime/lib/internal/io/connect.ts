// Outgoing connections, with no use of `node:stream`.

import { carryContext } from "../async/context.ts";
import { io, systemError } from "./binding.ts";
import { isIP } from "./ip.ts";
import { type HostAddress, lookUp } from "./lookup.ts";
import { DescriptorStream } from "./stream.ts";

export const DEFAULT_ATTEMPT_TIMEOUT = 250;

export type Connected = (error: Error | null, stream: DescriptorStream) => void;
/** Gives up, so that the callback is never called. */
export type Cancel = () => void;

export interface ConnectOptions {
  localAddress?: string;
  localPort?: number;
  /** The milliseconds after which the next address is tried as well. */
  attemptTimeout?: number;
  onAttempt?: (target: HostAddress) => void;
  onFailure?: (target: HostAddress, error: Error) => void;
}

/** To an IP address, or with no port to a Unix socket. The callback is never called at once. */
export function connectAddress(
  host: string,
  port: number | undefined,
  options: ConnectOptions,
  done: Connected,
): Cancel {
  const local = options.localAddress ?? (options.localPort ? (isIP(host) === 6 ? "::" : "0.0.0.0") : undefined);
  const fd = io.connectSocket(host, port, local, options.localPort ?? 0);
  const stream = fd < 0 ? undefined : new DescriptorStream(fd, true);
  let isOver = false;
  const finish = (status: number): void => {
    if (isOver) return;
    isOver = true;
    if (status < 0) stream?.close();
    done(status < 0 ? systemError(status, "connect", host, port) : null, stream!);
  };
  if (stream) stream.awaitConnection(carryContext(finish));
  else process.nextTick(finish, fd);
  return () => {
    if (!isOver) stream?.close();
    isOver = true;
  };
}

/** The families take turns, and an address that repeats is dropped. */
function interleave(addresses: HostAddress[]): HostAddress[] {
  const distinct = addresses.filter((one, at) => addresses.findIndex((other) => other.address === one.address) === at);
  const ordered = distinct.filter((one) => one.family === distinct[0].family);
  const others = distinct.filter((one) => one.family !== distinct[0].family);
  others.forEach((other, index) => ordered.splice(2 * index + 1, 0, other));
  return ordered;
}

/** To whichever address answers first. Each starts when the one before has failed or taken too long. */
export function connectAny(addresses: HostAddress[], port: number, options: ConnectOptions, done: Connected): Cancel {
  const targets = interleave(addresses);
  const attempts: Cancel[] = [];
  const errors: Error[] = [];
  let failures = 0;
  let timer: NodeJS.Timeout | undefined;
  const cancel = (): void => {
    clearTimeout(timer);
    targets.length = 0;
    for (const attempt of attempts) attempt();
  };
  const startNext = (): void => {
    clearTimeout(timer);
    const index = attempts.length;
    const target = targets[index];
    if (target) options.onAttempt?.(target);
    if (index >= targets.length) return;
    const attempt = connectAddress(target.address, port, options, (error, stream) => {
      if (!error) {
        cancel();
        return done(null, stream);
      }
      errors[index] = error;
      options.onFailure?.(target, error);
      if (++failures !== targets.length) return startNext();
      const { code } = errors[0] as Error & { code: string };
      done(failures === 1 ? error : Object.assign(new AggregateError(errors), { code }), stream);
    });
    attempts.push(attempt);
    if (index + 1 < targets.length) timer = setTimeout(startNext, options.attemptTimeout ?? DEFAULT_ATTEMPT_TIMEOUT);
  };
  startNext();
  return cancel;
}

/** To a name or an IP address. */
export function connectHost(host: string, port: number, done: Connected): Cancel {
  if (isIP(host)) return connectAddress(host, port, {}, done);
  let isCancelled = false;
  let cancel: Cancel | undefined;
  lookUp(host, 0, 0, (error, addresses) => {
    if (isCancelled) return;
    if (error) done(error, undefined!);
    else cancel = connectAny(addresses, port, {}, done);
  });
  return () => {
    isCancelled = true;
    cancel?.();
  };
}
