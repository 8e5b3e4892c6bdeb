// One request and its response, on a connection that is new or was idle.

import { BODY, HEAD, INVALID, MessageParser, NEEDS_MORE } from "../../http/parser.ts";
import { systemError } from "../../io/binding.ts";
import type { Cancel } from "../../io/connect.ts";
import { type Channel, PENDING } from "../../io/stream.ts";
import type { Bytes } from "../bytes.ts";
import { bytesOf, requireChunk } from "../fetch/body.ts";
import { type HeaderList, headersOf } from "../fetch/headers.ts";
import type { RequestState } from "../fetch/request.ts";
import { plainState, type ResponseState } from "../fetch/response.ts";
import { parseParameters } from "../fetch/syntax.ts";
import { noop } from "../idl.ts";
import { Queue } from "../streams/common.ts";
import { ReaderCore } from "../streams/readable-core.ts";
import { startTimer, stopTimer } from "../timers.ts";
import { keepIdle, openChannel, SILENCE_TIMEOUT, takeIdle } from "./connections.ts";
import { clientError, lengthMismatch, parseError } from "./errors.ts";
import { type RequestHead, requestHead } from "./request-head.ts";

const IDLE_TIME = 4000;
const LONGEST_IDLE_TIME = 600_000;
/** Before the time that the server names, so that a request does not cross its closing. */
const IDLE_MARGIN = 2000;
/** Reading pauses when this much waits for the program. */
const BUFFERED_BYTES = 65536;

function idleTimeOf(headers: HeaderList): number {
  const hint = headers.get("keep-alive");
  const seconds = hint === null ? NaN : Number(parseParameters(`;${hint.replaceAll(",", ";")}`, false).get("timeout"));
  return seconds >= 0 ? Math.min(seconds * 1000 - IDLE_MARGIN, LONGEST_IDLE_TIME) : IDLE_TIME;
}

export class Exchange {
  readonly #origin: string;
  readonly #wantsOnlyHead: boolean;
  readonly #head: RequestHead;
  readonly #content: Bytes | undefined;
  readonly #parser = new MessageParser(true);
  #channel: Channel | undefined;
  #stopConnecting: Cancel | undefined;
  #timer: NodeJS.Timeout | undefined;

  /** Of the request's body, until that has ended. */
  #upload: ReaderCore | undefined;
  #isWriting = false;
  #drained: () => void = noop;
  #writeError: Error | undefined;

  #response: ResponseState | undefined;
  #idleTime = 0;
  readonly #chunks = new Queue<Bytes>();
  #buffered = 0;
  #isComplete = false;
  #failure: { reason: unknown } | undefined;
  /** Wakes the one reader of the response. */
  #wake: () => void = noop;

  constructor(request: RequestState) {
    const { url, body } = request;
    this.#origin = url.origin;
    this.#wantsOnlyHead = request.method === "HEAD";
    this.#content = body?.content === undefined ? undefined : bytesOf(body.content);
    this.#head = requestHead(request, body ? this.#content?.length : 0);
    if (body && !this.#content) this.#upload = new ReaderCore(body.stream);
    const idle = takeIdle(this.#origin);
    if (idle) this.#begin(idle);
    else
      this.#stopConnecting = openChannel(url, (error, channel) => (error ? this.destroy(error) : this.#begin(channel)));
  }

  async response(): Promise<ResponseState> {
    while (!this.#response) await this.#progress();
    return this.#response;
  }

  /** The next piece of the body, or `undefined` at its end. */
  async read(): Promise<Bytes | undefined> {
    while (this.#chunks.length === 0) {
      if (this.#isComplete) return undefined;
      await this.#progress();
    }
    const chunk = this.#chunks.shift();
    const wasPaused = this.#buffered >= BUFFERED_BYTES;
    this.#buffered -= chunk.length;
    if (wasPaused && this.#buffered < BUFFERED_BYTES && this.#channel) {
      this.#channel.readStart();
      this.#timer!.refresh();
    }
    return chunk;
  }

  /** Gives up what is still under way. */
  destroy(reason: unknown): void {
    if (this.#isComplete || this.#failure) return;
    this.#failure = { reason };
    this.#stopConnecting?.();
    this.#detach(reason)?.close();
  }

  #progress(): Promise<void> {
    if (this.#failure) throw this.#failure.reason;
    return new Promise((resolve) => (this.#wake = resolve));
  }

  #detach(reason: unknown): Channel | undefined {
    const channel = this.#channel;
    this.#channel = undefined;
    stopTimer(this.#timer);
    this.#upload?.stream!.cancel(reason).catch(noop);
    this.#drained();
    this.#wake();
    return channel;
  }

  #begin(channel: Channel): void {
    this.#channel = channel;
    this.#timer = startTimer(() => this.#silent(), SILENCE_TIMEOUT).unref();
    channel.onData = (chunk) => {
      this.#timer!.refresh();
      this.#parser.feed(chunk);
      this.#parse();
    };
    channel.onEnd = (error) => this.#ended(error);
    channel.onDrain = (error) => {
      this.#isWriting = false;
      this.#writeError ??= error;
      this.#timer!.refresh();
      this.#drained();
    };
    channel.readStart();
    channel.queue(this.#head.text, true);
    this.#write(this.#content);
    if (this.#upload) this.#sendStream(this.#upload).catch((error) => this.destroy(error));
  }

  /** A failure is kept for later, since a server that stops listening may have answered. */
  #write(data: string | Uint8Array | undefined): void {
    const status = this.#channel!.write(data, true);
    this.#isWriting = status === PENDING;
    if (status < 0) this.#writeError ??= systemError(status, "write");
  }

  async #sendStream(reader: ReaderCore): Promise<void> {
    const { length } = this.#head;
    for (let sent = 0; ;) {
      if (this.#isWriting) await new Promise<void>((resolve) => (this.#drained = resolve));
      if (!this.#channel || this.#writeError) return;
      const { done, value } = await reader.next();
      if (!this.#channel) return;
      const chunk = done ? undefined : typeof value === "string" ? bytesOf(value) : requireChunk(value);
      sent += chunk?.length ?? 0;
      if (length !== undefined && (done ? sent !== length : sent > length)) throw lengthMismatch();
      this.#timer!.refresh();
      if (chunk === undefined) break;
      if (length !== undefined) {
        this.#write(chunk);
      } else if (chunk.length > 0) {
        this.#channel.queue(`${chunk.length.toString(16)}\r\n`, true);
        this.#channel.queue(chunk);
        this.#write("\r\n");
      }
    }
    this.#upload = undefined;
    if (length === undefined) this.#write("0\r\n\r\n");
  }

  #silent(): void {
    const waitsForProgram = this.#buffered >= BUFFERED_BYTES || (this.#upload && !this.#isWriting);
    if (waitsForProgram) this.#timer!.refresh();
    else if (this.#response) this.destroy(clientError("BodyTimeoutError", "Body Timeout Error"));
    else this.destroy(clientError("HeadersTimeoutError", "Headers Timeout Error"));
  }

  #ended(error: Error | undefined): void {
    if (!error && this.#response && this.#parser.endsWithConnection) return this.#complete();
    this.destroy(error ?? this.#writeError ?? clientError("SocketError", "other side closed"));
  }

  #parse(): void {
    const parser = this.#parser;
    while (this.#channel) {
      const event = parser.next();
      if (event === NEEDS_MORE) break;
      if (event === INVALID) {
        this.destroy(parseError(parser));
      } else if (event === HEAD) {
        this.#readHead();
      } else if (event === BODY) {
        this.#chunks.push(parser.chunk as Bytes);
        this.#buffered += parser.chunk!.length;
      } else if (this.#response) {
        this.#complete();
      }
    }
    if (this.#buffered >= BUFFERED_BYTES) this.#channel?.readStop();
    this.#wake();
  }

  #readHead(): void {
    const parser = this.#parser;
    if (parser.statusCode === 101) return this.destroy(clientError("SocketError", "bad upgrade"));
    if (parser.statusCode < 200) return;
    if (this.#wantsOnlyHead) parser.skipBody();
    const headers = headersOf(parser.rawHeaders);
    if (this.#head.keepsAlive && parser.keepAlive && !parser.endsWithConnection) this.#idleTime = idleTimeOf(headers);
    this.#response = plainState(parser.statusCode, parser.statusMessage, headers);
  }

  #complete(): void {
    this.#isComplete = true;
    const isClean = !this.#upload && !this.#isWriting && !this.#writeError && this.#parser.unread() === 0;
    const channel = this.#detach(undefined)!;
    if (isClean && this.#idleTime > 0) keepIdle(this.#origin, channel, this.#idleTime);
    else channel.close();
  }
}
