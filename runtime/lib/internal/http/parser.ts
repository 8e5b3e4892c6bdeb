// Reads HTTP/1.1 messages: `feed` it bytes, and call `next` until it needs more or you want to pause.

import { http, type NativeParser } from "./binding.ts";

/** What `next` gives. Each message is a `HEAD`, any number of `BODY`s, and a `COMPLETE`. A 1xx response is one too. */
export const NEEDS_MORE = 0;
export const HEAD = 1;
export const BODY = 2;
export const COMPLETE = 3;
export const INVALID = 4;

export const MAX_HEADER_SIZE = 16384;

export type ParseError = Error & { code: string; reason: string; rawPacket?: Uint8Array };

export class MessageParser {
  // After `HEAD`:
  method = "";
  url = "";
  statusCode = 0;
  statusMessage = "";
  versionMinor = 1;
  /** Names and values in turn, as Latin-1. */
  rawHeaders: string[] = [];
  /** What the version and the `Connection` header say. */
  keepAlive = false;
  /** The body has no stated length. */
  endsWithConnection = false;
  upgrade = false;
  hasHost = false;
  hasExpectation = false;
  // After `BODY`:
  chunk: Uint8Array | undefined = undefined;
  // After `COMPLETE`:
  trailers: string[] | undefined = undefined;
  // After `INVALID`:
  code = "";
  reason = "";

  private readonly native: NativeParser;
  private readonly like: Uint8Array | undefined;

  /** Chunks are of the class of `like`. */
  constructor(readsResponses: boolean, maxHeaderSize: number = MAX_HEADER_SIZE, like?: Uint8Array) {
    this.native = http.parserCreate(readsResponses, maxHeaderSize);
    this.like = like;
  }

  feed(chunk: Uint8Array | string): void {
    http.parserFeed(this.native, chunk);
  }

  /** No more will come. `next` then completes a body that ends with the connection, and refuses any other part. */
  finish(): void {
    http.parserFinish(this.native);
  }

  next(): number {
    return http.parserNext(this.native, this, this.like);
  }

  /** After the `HEAD` of the response to a `HEAD` request. */
  skipBody(): void {
    http.parserSkipBody(this.native);
    this.endsWithConnection = false;
  }

  /** How many bytes have been fed and not used. */
  unread(): number {
    return http.parserUnread(this.native);
  }

  takeRest(): Uint8Array {
    return http.parserTakeRest(this.native, this.like);
  }

  /** After `INVALID`. */
  error(): ParseError {
    return Object.assign(new Error(`Parse Error: ${this.reason}`), { code: this.code, reason: this.reason });
  }
}
