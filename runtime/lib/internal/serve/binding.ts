// The natives of `runtime/serve`.

import { binding } from "../bindings.ts";
import type { Body, HttpRequest } from "./messages.ts";

export type Connection = { readonly brand: unique symbol };

export interface Settings {
  handler: (request: HttpRequest) => unknown;
  defer: (connection: Connection, response: Promise<unknown>) => void;
  report: (error: unknown) => void;
  onSocketEvent: ((event: string, data: Body, id: number) => void) | undefined;
  maxHeaderSize: number;
  maxBodySize: number;
  idleTimeout: number;
}

interface ServeBinding {
  /** Gives the port, or why it cannot listen. */
  serveListen(port: number, settings: Settings): number | string;
  serveUntilDone(): void;
  serveSettle(connection: Connection, isFulfilled: boolean, outcome: unknown): void;
  serveSweep(elapsed: number): void;
  serveSend(id: number, data: Body): void;
  serveBroadcast(data: Body): void;
}

export const serve: ServeBinding = (binding as (name: string) => unknown)("serveBinding") as ServeBinding;
