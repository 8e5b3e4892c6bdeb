// https://websockets.spec.whatwg.org/#the-websocket-interface

import type { Cancel } from "../../io/connect.ts";
import { type Channel, PENDING } from "../../io/stream.ts";
import { URL } from "../../url/url.ts";
import { ABNORMAL, BINARY, CLOSE, NO_STATUS, PING, PONG, TEXT } from "../../websocket/frames.ts";
import { closePayload, encodeFrame, FrameError, FrameReader, parseClose, strictText } from "../../websocket/frames.ts";
import { blobBytes, blobOf } from "../blob.ts";
import { type Bytes, encodeUtf8, viewOf } from "../bytes.ts";
import { CloseEvent } from "../close-event.ts";
import { DOMException } from "../dom-exception.ts";
import { Event } from "../event.ts";
import { defineHandlers, EventTarget, fire } from "../event-target.ts";
import { headerListFrom } from "../fetch/headers.ts";
import { isToken } from "../fetch/syntax.ts";
import { defineConstants, defineInterface, isObject, requireArguments } from "../idl.ts";
import { MessageEvent } from "../message-event.ts";
import { startTimer, stopTimer } from "../timers.ts";
import { type Opened, shakeHands } from "./handshake.ts";

const [CONNECTING, OPEN, CLOSING, CLOSED] = [0, 1, 2, 3];
const MOST_MESSAGE_BYTES = 128 * 1024 * 1024;
const MOST_REASON_BYTES = 123;
/** How long the server may take to end the connection once closing has begun. */
const CLOSE_TIMEOUT = 30_000;

const later = setImmediate;

class ErrorEvent extends Event {
  readonly error: Error;
  readonly message: string;

  constructor(error: Error) {
    super("error");
    this.error = error;
    this.message = error.message;
  }
}

function socketUrl(text: string): URL {
  const url = URL.parse(text);
  if (url === null) throw new DOMException("TypeError: Invalid URL", "SyntaxError");
  if (url.protocol === "http:" || url.protocol === "https:") url.protocol = url.protocol.replace("http", "ws");
  if (url.protocol !== "ws:" && url.protocol !== "wss:")
    throw new DOMException("expected a ws: or wss: url", "SyntaxError");
  if (url.href.includes("#")) throw new DOMException("hash", "SyntaxError");
  return url;
}

function protocolsOf(value: any = []): string[] {
  const protocols = isObject(value) ? Array.from(value as Iterable<unknown>, String) : [`${value}`];
  if (!protocols.every(isToken) || new Set(protocols.map((name) => name.toLowerCase())).size < protocols.length) {
    throw new DOMException("Invalid Sec-WebSocket-Protocol value", "SyntaxError");
  }
  return protocols;
}

export class WebSocket extends EventTarget {
  readonly #url: URL;
  readonly #stopOpening: Cancel;
  readonly #reader = new FrameReader(false, MOST_MESSAGE_BYTES);
  #channel: Channel | undefined;
  #state = CONNECTING;
  #protocol = "";
  #binaryType = "blob";
  #bufferedAmount = 0;
  #isWriting = false;
  /** While a write waits, only the latest ping is owed an answer. */
  #unansweredPing: Bytes | undefined;
  #closeTimer: NodeJS.Timeout | undefined;
  #closeReceived: { code: number; reason: string } | undefined;

  /** As in Node, the second argument may also be an object with `protocols` and `headers`. */
  constructor(url: unknown, options: any = undefined) {
    requireArguments(arguments.length, 1, "WebSocket constructor");
    super();
    const init = isObject(options) && !(Symbol.iterator in options) ? options : { protocols: options };
    if (init.dispatcher != null) throw new TypeError("The option 'dispatcher' is not supported");
    this.#url = socketUrl(`${url}`);
    this.#stopOpening = shakeHands(
      this.#url,
      protocolsOf(init.protocols),
      headerListFrom(init.headers ?? undefined),
      (outcome) => (outcome instanceof Error ? this.#finish(outcome) : this.#open(outcome)),
    );
  }

  get url(): string {
    return this.#url.href;
  }

  get readyState(): number {
    return this.#state;
  }

  get bufferedAmount(): number {
    return this.#bufferedAmount;
  }

  get extensions(): string {
    return "";
  }

  get protocol(): string {
    return this.#protocol;
  }

  get binaryType(): string {
    return this.#binaryType;
  }

  set binaryType(type: string) {
    this.#binaryType = type === "arraybuffer" ? type : "blob";
  }

  send(data: unknown): void {
    requireArguments(arguments.length, 1, "WebSocket.send");
    if (this.#state === CONNECTING) throw new DOMException("Sent before connected.", "InvalidStateError");
    if (this.#state !== OPEN) return;
    const binary = viewOf(data) ?? blobBytes(data);
    const payload = binary ?? encodeUtf8(`${data}`);
    this.#write(binary ? BINARY : TEXT, payload);
    if (this.#isWriting) this.#bufferedAmount += payload.length;
  }

  close(code: number | undefined = undefined, reason: string = ""): void {
    const status = code === undefined ? (reason === "" ? NO_STATUS : 1000) : Math.round(code);
    if (code !== undefined && status !== 1000 && !(status >= 3000 && status <= 4999)) {
      throw new DOMException("invalid code", "InvalidAccessError");
    }
    const { length } = encodeUtf8(`${reason}`);
    if (length > MOST_REASON_BYTES) {
      throw new DOMException(`Reason must be less than ${MOST_REASON_BYTES} bytes; received ${length}`, "SyntaxError");
    }
    if (this.#state === OPEN) return this.#startClosing(status, `${reason}`);
    if (this.#state !== CONNECTING) return;
    this.#state = CLOSING;
    this.#stopOpening();
    later(() => this.#finish(new Error("Connection was closed before it was established.")));
  }

  #open({ channel, protocol, rest }: Opened): void {
    this.#channel = channel;
    this.#protocol = protocol;
    this.#state = OPEN;
    channel.onData = (chunk) => {
      if (this.#closeReceived) return;
      this.#reader.feed(chunk);
      this.#receive();
    };
    channel.onEnd = (error) =>
      this.#finish(this.#closeReceived ? undefined : (error ?? new Error("The connection was lost.")));
    channel.onDrain = () => {
      const ping = this.#unansweredPing;
      [this.#isWriting, this.#bufferedAmount, this.#unansweredPing] = [false, 0, undefined];
      if (ping) this.#answer(ping);
    };
    this.#reader.feed(rest);
    this.#dispatch(new Event("open"));
  }

  /** A failure to write shows again as one to read. */
  #write(opcode: number, payload: Uint8Array): void {
    this.#isWriting = this.#channel!.write(encodeFrame(opcode, payload, true)) === PENDING;
  }

  #answer(ping: Bytes): void {
    if (this.#isWriting) this.#unansweredPing = ping;
    else if (this.#state === OPEN) this.#write(PONG, ping);
  }

  #startClosing(code: number, reason: string): void {
    this.#state = CLOSING;
    this.#write(CLOSE, closePayload(code, reason));
    this.#closeTimer = startTimer(() => this.#finish(undefined), CLOSE_TIMEOUT);
  }

  /** Each event is a task of its own, so that code which awaits one can listen for the next in time. */
  #dispatch(event: Event): void {
    this.#channel!.readStop();
    fire(this, event);
    later(() => this.#receive());
  }

  #receive(): void {
    if (this.#state === CLOSED) return;
    try {
      for (let message; !this.#closeReceived && (message = this.#reader.next());) {
        const { opcode, payload } = message;
        if (opcode === PING) {
          this.#answer(payload);
        } else if (opcode === CLOSE) {
          this.#closeReceived = parseClose(payload);
          if (this.#state === OPEN) this.#startClosing(this.#closeReceived.code, "");
        } else if (opcode !== PONG && this.#state === OPEN) {
          const data = opcode === TEXT ? strictText(payload) : this.#binaryData(payload);
          return this.#dispatch(new MessageEvent("message", { data, origin: this.#url.origin }));
        }
      }
      this.#channel!.readStart();
    } catch (error) {
      if (!(error instanceof FrameError)) throw error;
      if (this.#state === OPEN) this.#startClosing(error.closeCode, "");
      this.#finish(error);
    }
  }

  #binaryData(payload: Bytes): unknown {
    return this.#binaryType === "blob" ? blobOf(payload, "") : payload.buffer;
  }

  #finish(cause: Error | undefined): void {
    this.#state = CLOSED;
    stopTimer(this.#closeTimer);
    this.#channel?.close();
    if (cause) fire(this, new ErrorEvent(new TypeError(cause.message, { cause })));
    const { code = ABNORMAL, reason = "" } = this.#closeReceived ?? {};
    fire(this, new CloseEvent("close", { wasClean: code !== ABNORMAL, code, reason }));
  }
}

defineInterface(WebSocket);
defineConstants([WebSocket, WebSocket.prototype], { CONNECTING, OPEN, CLOSING, CLOSED });
defineHandlers(WebSocket.prototype, "open", "error", "close", "message");
