// A client's request from when it has a socket until it gives that up: reading the response.

import { runInContext } from "../async/context.ts";
import { connectionReset } from "../net/options.ts";
import { NO_BYTES } from "../net/socket.ts";
import type { ClientRequest } from "./client.ts";
import { adoptChunk, adoptEnd, adoptHead, IncomingMessage } from "./incoming.ts";
import { announceClose, announceDrain, type MessageSocket } from "./outgoing.ts";
import { BODY, COMPLETE, HEAD, MessageParser, NEEDS_MORE } from "./parser.ts";

export class Exchange {
  private readonly request: ClientRequest;
  private readonly socket: MessageSocket;
  private readonly parser: MessageParser;
  private readonly listeners: [string, (value: any) => void][];
  private isReading = true;
  private hasFailed = false;
  private hasSent = false;
  private isDetached = false;

  constructor(request: ClientRequest, socket: MessageSocket) {
    this.request = request;
    this.socket = socket;
    this.parser = new MessageParser(true, request.maxHeaderSize || undefined, NO_BYTES);
    const inContext = (action: (value: any) => void) => (value: unknown) =>
      runInContext(request._context, action, this, [value]);
    this.listeners = [
      ["error", inContext(this.fail)],
      ["end", inContext(this.end)],
      ["close", inContext(this.close)],
      ["drain", inContext(() => announceDrain(request))],
      ["timeout", inContext(this.timeOut)],
      ["data", inContext(this.receive)],
    ];
    socket._httpMessage = request;
    socket.parser = request.parser = this.parser;
    request.socket = socket;
    for (const [type, listener] of this.listeners) socket.on(type, listener);
    request.once("finish", () => {
      this.hasSent = true;
      this.releaseIfDone();
    });
  }

  private detach(): void {
    this.isDetached = true;
    this.isReading = false;
    this.socket.parser = this.request.parser = null;
    for (const [type, listener] of this.listeners) this.socket.removeListener(type, listener);
  }

  private receive(chunk: Uint8Array): void {
    // Nothing may follow the response.
    if (!this.isReading) return void this.socket.destroy();
    this.parser.feed(chunk);
    this.advance();
  }

  private advance(): void {
    const { parser, request, socket } = this;
    while (this.isReading && !request.destroyed) {
      const event = parser.next();
      if (event === NEEDS_MORE) return;
      if (event === HEAD) this.begin();
      else if (event === BODY) adoptChunk(request.res!, parser, socket);
      else if (event === COMPLETE) this.complete();
      else return this.refuse();
    }
  }

  private refuse(): void {
    this.isReading = false;
    this.socket.destroy();
    // A response that is cut short is reported when the socket closes.
    if (this.parser.code === "HPE_INVALID_EOF_STATE") return;
    this.fail(Object.assign(this.parser.error(), { rawPacket: this.parser.takeRest() }));
  }

  private begin(): void {
    const { parser, request, socket } = this;
    const response = new IncomingMessage(socket);
    const status = parser.statusCode;
    adoptHead(response, parser, request.maxHeadersCount);
    response.statusCode = status;
    response.statusMessage = parser.statusMessage;
    response.joinDuplicateHeaders = request.joinDuplicateHeaders;
    if (parser.upgrade || request.method === "CONNECT") return this.upgrade(response);
    if (status < 200 && status !== 101) {
      const { statusMessage, httpVersion, httpVersionMajor, httpVersionMinor, headers, rawHeaders } = response;
      if (status === 100) request.emit("continue");
      request.emit("information", {
        statusCode: status,
        statusMessage,
        httpVersion,
        httpVersionMajor,
        httpVersionMinor,
        headers,
        rawHeaders,
      });
      return;
    }
    if (request.method === "HEAD") parser.skipBody();
    if (!parser.keepAlive || parser.endsWithConnection) request.shouldKeepAlive = false;
    request.res = response;
    response.req = request;
    response.on("end", () => this.releaseIfDone());
    if (!request.emit("response", response)) response._dump();
  }

  private complete(): void {
    const { request, parser } = this;
    // An informational response has none.
    if (!request.res) return;
    this.isReading = false;
    if (parser.unread() > 0) request.shouldKeepAlive = false;
    this.socket.resume();
    adoptEnd(request.res, parser);
  }

  private upgrade(response: IncomingMessage): void {
    const { request, socket } = this;
    const type = request.method === "CONNECT" ? "connect" : "upgrade";
    request.res = response;
    response.upgrade = response.complete = true;
    response.push(null);
    this.isReading = false;
    if (request.listenerCount(type) === 0) return void socket.destroy();
    this.detach();
    request.upgradeOrConnect = true;
    socket.emit("agentRemove");
    socket._httpMessage = null;
    if (socket._readableState) socket._readableState.flowing = socket._readableState.paused = null;
    request.emit(type, response, socket, this.parser.takeRest());
    announceClose(request);
  }

  /** The socket is free once the request has been sent and the response has been read. */
  private releaseIfDone(): void {
    const { request, socket } = this;
    const response = request.res;
    if (this.isDetached || !response?.readableEnded || socket.destroyed) return;
    if (!request.shouldKeepAlive) {
      if (socket.writable) void (socket.destroySoon ? socket.destroySoon() : socket.end());
      return;
    }
    if (!this.hasSent) return;
    this.detach();
    request.destroyed = true;
    response.socket = null!;
    // Until the agent has it, an error has no other listener.
    const ignore = (): void => {};
    socket.on("error", ignore);
    process.nextTick(() => {
      announceClose(request);
      if (!socket.emit("free")) socket.destroy();
      if (!socket.destroyed) socket.removeListener("error", ignore);
    });
  }

  private timeOut(): void {
    this.request.res?.emit("timeout");
    this.request.emit("timeout");
  }

  private fail(error: Error): void {
    this.isReading = false;
    this.socket._hadError = true;
    if (this.hasFailed) return;
    this.hasFailed = true;
    this.request.emit("error", error);
  }

  private end(): void {
    this.parser.finish();
    this.advance();
    if (!this.request.res) this.fail(connectionReset("socket hang up"));
    this.socket.destroy();
  }

  private close(): void {
    const { request } = this;
    const response = request.res;
    this.isReading = false;
    request.destroyed = true;
    if (!response) this.fail(connectionReset("socket hang up"));
    else if (!response.complete) response.destroy(connectionReset("aborted"));
    announceClose(request);
  }
}
