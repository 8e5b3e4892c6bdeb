// One client of an HTTP server: its requests, and their responses in order.

import { coded } from "../errors.ts";
import { connectionReset } from "../net/options.ts";
import { NO_BYTES, Socket } from "../net/socket.ts";
import { hasToken, METHODS, STATUS_CODES } from "./fields.ts";
import { adoptChunk, adoptEnd, adoptHead, dumpUnheeded, isUntouched, type IncomingMessage } from "./incoming.ts";
import { announceClose, announceDrain, type MessageSocket } from "./outgoing.ts";
import { BODY, COMPLETE, HEAD, MessageParser, NEEDS_MORE, type ParseError } from "./parser.ts";
import type { ServerResponse } from "./response.ts";
import type { Server } from "./server.ts";

/** No more requests are read while so many wait for their responses. */
const MAX_PIPELINED = 128;

const STATUS_OF_ERROR: Record<string, number | undefined> = {
  HPE_HEADER_OVERFLOW: 431,
  HPE_CHUNK_EXTENSIONS_OVERFLOW: 413,
  ERR_HTTP_REQUEST_TIMEOUT: 408,
};

export class Connection {
  readonly server: Server;
  readonly socket: MessageSocket;
  private readonly parser: MessageParser;
  /** The request whose body is being read. */
  private incoming: IncomingMessage | undefined = undefined;
  /** Those that are not finished. The first has the socket. */
  private readonly responses: ServerResponse[] = [];
  /** When the request that is not yet whole began, or 0. */
  private startedAt: number = performance.now();
  private idleTimer: NodeJS.Timeout | undefined = undefined;
  private idleTimeout = 0;
  private requestCount = 0;
  /** The client does not read its responses, so its requests are not read. */
  private isHeld = false;
  /** No more requests will be read. */
  private isOver = false;
  private hasPeerEnded = false;
  private hasFailed = false;
  private readonly listeners: [string, (value: any) => void][];
  private readonly onFinish: () => void = () => this.finishResponse();

  constructor(server: Server, socket: MessageSocket) {
    this.server = server;
    this.socket = socket;
    this.parser = new MessageParser(false, server.maxHeaderSize, NO_BYTES);
    const intake = (chunk: Uint8Array): void => this.receive(chunk);
    if (socket instanceof Socket) socket._link.intake = intake;
    this.listeners = [
      ["timeout", () => this.timeOut()],
      ["error", (error) => this.fail(error)],
      ["end", () => this.end()],
      ["close", () => this.close()],
      ["drain", () => this.drain()],
      ["data", intake],
    ];
    socket.server = server;
    socket.parser = this.parser;
    server._clients.add(this);
    if (server.timeout) socket.setTimeout?.(server.timeout);
    for (const [type, listener] of this.listeners) socket.on(type, listener);
  }

  /** It is neither sending a request nor waiting for a response. */
  get isIdle(): boolean {
    const { responses } = this;
    return (
      this.startedAt === 0 &&
      (responses.length === 0 || (responses.length === 1 && responses[0].finished && responses[0].writableLength === 0))
    );
  }

  private receive(chunk: Uint8Array): void {
    if (this.isOver) return;
    this.parser.feed(chunk);
    if (this.isHeld) this.socket.pause();
    else this.advance();
  }

  private advance(): void {
    let hasThrown = true;
    try {
      this.readRequests();
      hasThrown = false;
    } finally {
      // The program may outlive a listener's exception, and the rest of the input must then be read.
      if (hasThrown) setImmediate(() => this.advance());
    }
    if (this.startedAt === 0 && !this.isHeld && !this.isOver && (this.incoming || this.parser.unread() > 0)) {
      this.startedAt = performance.now();
    }
  }

  private readRequests(): void {
    const { parser, socket } = this;
    while (!this.isOver && !socket.destroyed) {
      if (
        this.incoming === undefined &&
        (this.responses.length >= MAX_PIPELINED || socket.writableNeedDrain) &&
        parser.unread() > 0
      ) {
        this.isHeld = true;
        socket.pause();
        return;
      }
      const event = parser.next();
      if (event === NEEDS_MORE) return this.hasPeerEnded ? this.afterLastRequest() : undefined;
      if (event === HEAD) this.begin();
      else if (event === BODY) adoptChunk(this.incoming!, parser, socket);
      else if (event === COMPLETE) this.complete();
      else return this.refuse(parser.error());
    }
  }

  private release(): void {
    if (!this.isHeld) return;
    this.isHeld = false;
    this.socket.resume();
    this.advance();
  }

  private begin(): void {
    const { server, socket, parser } = this;
    const { method } = parser;
    if (method !== "GET" && method !== "POST" && !METHODS.includes(method)) {
      parser.code = "HPE_INVALID_METHOD";
      parser.reason = "Invalid method encountered";
      return this.refuse(parser.error());
    }
    const request = new server._IncomingMessage(socket);
    adoptHead(request, parser, server.maxHeadersCount);
    request.method = method;
    request.url = parser.url;
    request.joinDuplicateHeaders = server.joinDuplicateHeaders;
    if (request.upgrade) {
      request.upgrade = method === "CONNECT" || Boolean(server.shouldUpgradeCallback(request));
      if (request.upgrade) return this.upgrade(request);
    }
    const response = new server._ServerResponse(request, server._responseOptions);
    response._keepAliveTimeout = server.keepAliveTimeout;
    if (server.maxRequestsPerSocket) response._maxRequestsPerSocket = server.maxRequestsPerSocket;
    if (server._uniqueHeaders) response._uniqueHeaders = server._uniqueHeaders;
    response.shouldKeepAlive = parser.keepAlive;
    response.on("finish", this.onFinish);
    this.incoming = request;
    if (this.responses.push(response) === 1) response.assignSocket(socket);
    if (parser.versionMinor !== 1 || !this.answerOddity(request, response)) server.emit("request", request, response);
  }

  /** Whether the request is one that does not go to the listeners of `request`. */
  private answerOddity(request: IncomingMessage, response: ServerResponse): boolean {
    const { server, parser } = this;
    if (!parser.hasHost && server.requireHostHeader) {
      response.writeHead(400, ["Connection", "close"]).end();
      return true;
    }
    const most = server.maxRequestsPerSocket;
    if (most > 0) {
      response.maxRequestsOnConnectionReached = ++this.requestCount >= most;
      if (this.requestCount > most) {
        server.emit("dropRequest", request, this.socket);
        response.writeHead(503).end();
        return true;
      }
    }
    if (!parser.hasExpectation) return false;
    if (!hasToken(request.headers.expect ?? "", "100-continue")) {
      if (!server.emit("checkExpectation", request, response)) response.writeHead(417).end();
      return true;
    }
    response._expect_continue = true;
    if (server.emit("checkContinue", request, response)) return true;
    response.writeContinue();
    return false;
  }

  private complete(): void {
    const request = this.incoming!;
    this.incoming = undefined;
    this.startedAt = 0;
    if (!this.parser.keepAlive && this.responses.at(-1)?.shouldKeepAlive !== true) this.isOver = true;
    adoptEnd(request, this.parser);
    // A full body may have paused the socket, and a client that leaves must still be noticed.
    if (this.socket.isPaused()) this.socket.resume();
    if (this.responses.length === 0) this.awaitRequest();
  }

  private upgrade(request: IncomingMessage): void {
    const { socket, server } = this;
    for (const [type, listener] of this.listeners) socket.removeListener(type, listener);
    this.forget();
    request.complete = true;
    request.push(null);
    if (socket._readableState) socket._readableState.flowing = socket._readableState.paused = null;
    const type = request.method === "CONNECT" ? "connect" : "upgrade";
    if (!server.emit(type, request, socket, this.parser.takeRest())) socket.destroy();
  }

  private finishResponse(): void {
    const { socket, responses } = this;
    const response = responses.shift();
    if (response === undefined) return;
    const request = response.req;
    const isUnheeded = request.complete && isUntouched(request);
    if (!isUnheeded && !request._consuming) request._dump();
    response.detachSocket(socket);
    process.nextTick(() => {
      if (isUnheeded) dumpUnheeded(request);
      announceClose(response);
    });
    if (response._last || (this.isOver && responses.length === 0)) {
      this.isOver = true;
      if (socket.destroySoon) socket.destroySoon();
      else socket.end();
      return;
    }
    if (responses.length > 0) responses[0].assignSocket(socket);
    else this.awaitRequest();
    this.release();
  }

  /** One timer serves for all the pauses, and is not stopped by a request. */
  private awaitRequest(): void {
    const { server, socket } = this;
    // A handler's own timeout ends with its request.
    if (socket.timeout && socket.timeout !== server.timeout) socket.setTimeout(server.timeout || 0);
    const timeout = server.keepAliveTimeout && server.keepAliveTimeout + server.keepAliveTimeoutBuffer;
    if (timeout === this.idleTimeout) return void this.idleTimer?.refresh();
    clearTimeout(this.idleTimer);
    this.idleTimeout = timeout;
    this.idleTimer = timeout ? setTimeout(() => this.isIdle && this.timeOut(), timeout).unref() : undefined;
  }

  private timeOut(): void {
    const { socket } = this;
    const isHeardByRequest = this.incoming?.emit("timeout", socket);
    const isHeardByResponse = this.responses[0]?.emit("timeout", socket);
    if (!this.server.emit("timeout", socket) && !isHeardByRequest && !isHeardByResponse) socket.destroy();
  }

  /** Ends a request that has taken too long to arrive. */
  checkDeadline(now: number): void {
    const { headersTimeout, requestTimeout } = this.server;
    const limit = Math.min((!this.incoming && headersTimeout) || Infinity, requestTimeout || Infinity);
    if (this.startedAt === 0 || now - this.startedAt <= limit) return;
    this.startedAt = 0;
    this.fail(coded(Error, "ERR_HTTP_REQUEST_TIMEOUT", "Request timeout"));
  }

  private drain(): void {
    announceDrain(this.responses[0]);
    this.release();
  }

  private refuse(error: ParseError): void {
    error.rawPacket = this.parser.takeRest();
    this.fail(error);
  }

  private fail(error: Error & { code?: string }): void {
    const { socket } = this;
    if (this.hasFailed) return;
    this.hasFailed = this.isOver = true;
    if (this.server.emit("clientError", error, socket)) return;
    if (socket.writable && !this.responses[0]?._headerSent) {
      const status = STATUS_OF_ERROR[error.code!] ?? 400;
      socket.write(`HTTP/1.1 ${status} ${STATUS_CODES[status]}\r\nConnection: close\r\n\r\n`);
    }
    socket.destroy(error);
  }

  private end(): void {
    this.hasPeerEnded = true;
    this.parser.finish();
    if (this.isOver) this.afterLastRequest();
    else if (!this.isHeld) this.advance();
  }

  private afterLastRequest(): void {
    this.isOver = true;
    if (!this.server.httpAllowHalfOpen || this.responses.length === 0) this.socket.end();
  }

  private forget(): void {
    this.isOver = true;
    this.socket.parser = null;
    this.server._clients.delete(this);
    clearTimeout(this.idleTimer);
  }

  private close(): void {
    this.forget();
    const unfinished = this.responses.splice(0);
    for (const response of unfinished) response.req.destroy(connectionReset("aborted"));
    this.incoming?.destroy(connectionReset("aborted"));
    for (const response of unfinished) announceClose(response);
  }
}
