// `httpServe`. Its connections are in `runtime/serve`.

import { requireFunction } from "../validate.ts";
import { type Connection, serve, type Settings } from "./binding.ts";
import type { Body } from "./messages.ts";

export interface WsEvent {
  event: string;
  data: Body;
  connId: string;
}

const MAX_LIMIT = 2 ** 28;
const MAX_SWEEP_INTERVAL = 1000;

let isSweeping = false;

function limit(variable: string, usual: number): number {
  const value = Number(process.env[variable] || usual);
  if (Number.isInteger(value) && value >= 1 && value <= MAX_LIMIT) return value;
  throw new RangeError(`${variable} must be a whole number from 1 to ${MAX_LIMIT}, not "${process.env[variable]}"`);
}

function report(error: unknown): void {
  console.error("httpServe: a handler failed:", error);
}

function defer(connection: Connection, response: Promise<unknown>): void {
  response.then(
    (value) => serve.serveSettle(connection, true, value),
    (error) => serve.serveSettle(connection, false, error),
  );
}

function reply(id: number, result: unknown): void {
  if (result instanceof Promise) result.then((value) => reply(id, value), report);
  else if ((typeof result === "string" || result instanceof Uint8Array) && result.length > 0)
    serve.serveSend(id, result);
}

export function httpServe(port: number, handler: Settings["handler"], wsHandler?: (event: WsEvent) => unknown): void {
  requireFunction(handler, "handler");
  if (wsHandler != null) requireFunction(wsHandler, "wsHandler");
  function onSocketEvent(event: string, data: Body, id: number): void {
    try {
      reply(id, wsHandler!({ event, data, connId: `${id}` }));
    } catch (error) {
      report(error);
    }
  }
  const settings: Settings = {
    handler,
    defer,
    report,
    onSocketEvent: wsHandler ? onSocketEvent : undefined,
    maxHeaderSize: limit("CHAD_HTTP_MAX_HEADER_SIZE", 16 << 10),
    maxBodySize: limit("CHAD_HTTP_MAX_BODY_SIZE", 16 << 20),
    idleTimeout: limit("CHAD_HTTP_IDLE_TIMEOUT", 30_000),
  };
  const isPort = Number(port) === (port & 0xffff);
  const outcome = isPort ? serve.serveListen(port, settings) : "a port is a whole number from 0 to 65535";
  if (typeof outcome === "string") return console.error(`httpServe: cannot listen on port ${port}: ${outcome}`);
  if (!isSweeping) {
    const interval = Math.min(Math.ceil(settings.idleTimeout / 4), MAX_SWEEP_INTERVAL);
    setInterval(() => serve.serveSweep(interval), interval).unref();
    isSweeping = true;
  }
  console.log(`HTTP server listening on port ${outcome}`);
  serve.serveUntilDone();
}

export function wsSend(connId: string, text: Body): void {
  serve.serveSend(Number(connId), text);
}

export function wsBroadcast(text: Body): void {
  serve.serveBroadcast(text);
}
