// Opening connections, and keeping idle ones for the next request.

import { io } from "../../io/binding.ts";
import { type Cancel, connectHost } from "../../io/connect.ts";
import type { Channel } from "../../io/stream.ts";
import { secureChannel } from "../../tls/client.ts";
import type { URL } from "../../url/url.ts";
import { startTimer, stopTimer } from "../timers.ts";
import { clientError } from "./errors.ts";

const CONNECT_TIMEOUT = 10_000;
/** How long the server may be silent while something is wanted from it. */
export const SILENCE_TIMEOUT = 300_000;

/** Ports of other protocols, whose servers might take a request for commands: the standard's "bad ports". */
const BAD_PORTS = [
  1, 7, 9, 11, 13, 15, 17, 19, 20, 21, 22, 23, 25, 37, 42, 43, 53, 69, 77, 79, 87, 95, 101, 102, 103, 104, 109, 110,
  111, 113, 115, 117, 119, 123, 135, 137, 139, 143, 161, 179, 389, 427, 465, 512, 513, 514, 515, 526, 530, 531, 532,
  540, 548, 554, 556, 563, 587, 601, 636, 989, 990, 993, 995, 1719, 1720, 1723, 2049, 3659, 4045, 4190, 5060, 5061,
  6000, 6566, 6665, 6666, 6667, 6668, 6669, 6679, 6697, 10080,
];

/** `done` is never called at once, or after canceling. */
export function openChannel(url: URL, done: (error: Error | undefined, channel: Channel) => void): Cancel {
  const isSecure = url.protocol === "https:" || url.protocol === "wss:";
  const host = url.hostname.startsWith("[") ? url.hostname.slice(1, -1) : url.hostname;
  const port = url.port === "" ? (isSecure ? 443 : 80) : Number(url.port);
  let channel: Channel | undefined;
  let stopConnecting: Cancel | undefined;
  let isOver = false;
  const cancel = (): void => {
    if (isOver) return;
    isOver = true;
    stopTimer(timer);
    stopConnecting?.();
    channel?.close();
  };
  const finish = (error?: Error): void => {
    if (isOver) return;
    if (error) cancel();
    isOver = true;
    stopTimer(timer);
    done(error, channel!);
  };
  const timer = startTimer(() => {
    const message = `Connect Timeout Error (attempted address: ${host}:${port}, timeout: ${CONNECT_TIMEOUT}ms)`;
    finish(clientError("ConnectTimeoutError", message));
  }, CONNECT_TIMEOUT);
  if (BAD_PORTS.includes(port)) {
    process.nextTick(finish, new Error("bad port"));
    return cancel;
  }
  stopConnecting = connectHost(host, port, (error, stream) => {
    if (error) return finish(error);
    io.setSocketNoDelay(stream.fd, true);
    io.setSocketKeepAlive(stream.fd, true, 60);
    channel = stream;
    if (!isSecure) return finish();
    try {
      channel = secureChannel(stream, host, finish);
    } catch (refusal) {
      finish(refusal as Error);
    }
  });
  return cancel;
}

interface Idle {
  channel: Channel;
  timer: NodeJS.Timeout;
  /** A program that was busy may ask for it before the timer has had its turn. */
  expiry: number;
}

const idleByOrigin = new Map<string, Idle[]>();

/** It does not keep the program alive. */
export function keepIdle(origin: string, channel: Channel, milliseconds: number): void {
  const list = idleByOrigin.get(origin) ?? [];
  const drop = (): void => {
    list.splice(list.indexOf(idle), 1);
    if (list.length === 0) idleByOrigin.delete(origin);
    stopTimer(idle.timer);
    channel.close();
  };
  const idle = {
    channel,
    timer: startTimer(drop, milliseconds).unref(),
    expiry: process.uptime() + milliseconds / 1000,
  };
  list.push(idle);
  idleByOrigin.set(origin, list);
  channel.onData = channel.onEnd = drop;
  channel.setReferenced(false);
  channel.readStart();
}

export function takeIdle(origin: string): Channel | undefined {
  const list = idleByOrigin.get(origin);
  if (list === undefined || list.at(-1)!.expiry <= process.uptime()) return undefined;
  const { channel, timer } = list.pop()!;
  if (list.length === 0) idleByOrigin.delete(origin);
  stopTimer(timer);
  channel.setReferenced(true);
  return channel;
}
