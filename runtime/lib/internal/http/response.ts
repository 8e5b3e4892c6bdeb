// `http.ServerResponse`.

import { host, requireObject } from "../arguments.ts";
import { callable } from "../callable.ts";
import { coded } from "../errors.ts";
import type { Options } from "../net/options.ts";
import type { Callback } from "../streams/stream.ts";
import { http } from "./binding.ts";
import { type Fields, flattenFields, hasToken, invalidCharacter, STATUS_CODES, validateHeaderName } from "./fields.ts";
import { fieldLines } from "./head.ts";
import type { IncomingMessage } from "./incoming.ts";
import { announceClose, headersSent, type MessageSocket, OutgoingMessage } from "./outgoing.ts";

function onSocketClose(this: MessageSocket): void {
  if (this._httpMessage) announceClose(this._httpMessage);
}

/** A list may repeat a name, and replaces what was set under it. */
function mergeHeaders(response: ServerResponse, headers: Fields): void {
  const flat = flattenFields(headers);
  const isList = Array.isArray(headers);
  if (flat.length % 2 !== 0) host.refuseValue("headers", "is invalid", headers);
  if (isList)
    for (let index = 0; index < flat.length; index += 2)
      if (response.hasHeader(flat[index])) response.removeHeader(flat[index]);
  for (let index = 0; index < flat.length; index += 2) {
    if (!flat[index]) continue;
    if (isList) response.appendHeader(flat[index], flat[index + 1]);
    else response.setHeader(flat[index], flat[index + 1]);
  }
}

class ResponseMembers extends OutgoingMessage {
  declare statusCode: number;
  declare statusMessage: string | undefined;
  declare req: IncomingMessage;
  /** The client holds its body back until it is told to go on. */
  declare _expect_continue: boolean;

  constructor(_request: IncomingMessage, options?: Options) {
    super(options);
  }

  writeHead(statusCode: number, reason?: string | Fields, headers?: Fields): this {
    if (this._header) throw headersSent("write");
    const status = statusCode | 0;
    if (status < 100 || status > 999) {
      const shown = typeof statusCode === "object" ? host.showValue(statusCode) : statusCode;
      throw coded(RangeError, "ERR_HTTP_INVALID_STATUS_CODE", `Invalid status code: ${shown}`);
    }
    if (typeof reason === "string") this.statusMessage = reason;
    else headers ??= reason;
    const text = typeof reason === "string" ? reason : (this.statusMessage ||= STATUS_CODES[status] ?? "unknown");
    this.statusCode = status;
    if (headers && this._fields) mergeHeaders(this, headers);
    if (text !== "OK" && !http.isFieldValue(text)) throw invalidCharacter("statusMessage");
    if (status === 204 || status === 304 || status < 200) this._hasBody = false;
    // The body that was never asked for may come all the same.
    if (this._expect_continue) this.shouldKeepAlive = false;
    const firstLine = status === 200 && text === "OK" ? "HTTP/1.1 200 OK\r\n" : `HTTP/1.1 ${status} ${text}\r\n`;
    this._storeHeader(firstLine, this._fields ? undefined : headers);
    return this;
  }

  override _implicitHeader(): void {
    this.writeHead(this.statusCode);
  }

  writeContinue(callback?: Callback): void {
    this._expect_continue = false;
    this._writeRaw("HTTP/1.1 100 Continue\r\n\r\n", "latin1", callback);
  }

  writeProcessing(callback?: Callback): void {
    this._writeRaw("HTTP/1.1 102 Processing\r\n\r\n", "latin1", callback);
  }

  writeEarlyHints(hints: Fields, callback?: Callback): void {
    const { link, ...others } = requireObject(hints, "hints");
    if (link == null || link.length === 0) return;
    let text = `HTTP/1.1 103 Early Hints\r\n${fieldLines(this, "Link", [link].flat().join(", "))}`;
    for (const [name, value] of Object.entries(others)) {
      validateHeaderName(name);
      text += fieldLines(this, name, value);
    }
    this._writeRaw(`${text}\r\n`, "latin1", callback);
  }

  assignSocket(socket: MessageSocket): void {
    if (socket._httpMessage)
      throw coded(Error, "ERR_HTTP_SOCKET_ASSIGNED", "ServerResponse has an already assigned socket");
    // The server watches a socket that it reads, which saves a listener for each response.
    if (!socket.parser) socket.on("close", onSocketClose);
    socket._httpMessage = this;
    this.socket = socket;
    for (let count = this._corked; count > 0; count--) socket.cork();
    this.emit("socket", socket);
    this._flush();
  }

  detachSocket(socket: MessageSocket): void {
    if (!socket.parser) socket.removeListener("close", onSocketClose);
    socket._httpMessage = this.socket = null;
  }
}

Object.assign(ResponseMembers.prototype, { statusCode: 200, statusMessage: undefined });

export type ServerResponse = ResponseMembers;
export const ServerResponse = callable(
  ResponseMembers,
  function ServerResponse(this: ServerResponse, request: IncomingMessage, options?: Options): void {
    OutgoingMessage.call(this, options);
    this.req = request;
    this.sendDate = true;
    this._expect_continue = false;
    if (request.method === "HEAD") this._hasBody = false;
    if (request.httpVersionMinor === 0 && request.httpVersionMajor === 1) {
      this.useChunkedEncodingByDefault = hasToken(request.headers.te ?? "", "chunked");
      this.shouldKeepAlive = false;
    }
  },
);
