// TLS over another channel, with no use of `node:stream`.

import { systemError } from "../io/binding.ts";
import { type Channel, ignore, PENDING } from "../io/stream.ts";
import { type NativeSession, tls } from "./binding.ts";

/** `onHandshake` must call `release` if it trusts the peer, and `close` if not. Until then no data passes. */
export class TlsChannel implements Channel {
  onData: (chunk: Uint8Array) => void = ignore;
  onEnd: (error?: Error) => void = ignore;
  onDrain: (error?: Error) => void = ignore;
  /** With an error, the channel is of no more use. */
  onHandshake: (error?: Error) => void = ignore;
  readonly transport: Channel;
  readonly session: NativeSession;

  protected isClosed = false;
  private isShaking = true;
  private isReleased = false;
  private isReading = false;
  private owesDrain = false;
  private isTransportBusy = false;
  private like: Uint8Array | undefined;
  /** What has come and has not been passed on: data, and then the end. */
  private readonly held: Uint8Array[] = [];
  private ending: { error?: Error } | undefined;
  private hasEnded = false;

  constructor(transport: Channel, session: NativeSession, like?: Uint8Array) {
    this.transport = transport;
    this.session = session;
    this.like = like;
    transport.onData = (chunk) => this.receive(chunk);
    transport.onEnd = (error) => this.end(error);
    transport.onDrain = (error) => this.drain(error);
    transport.readStart();
    // A failure to write shows again as one to read.
    this.flush(false);
  }

  get fd(): number {
    return this.transport.fd;
  }

  /** It also takes records that were read before the channel was made. */
  receive(chunk: Uint8Array | ""): void {
    let data: Uint8Array | undefined;
    try {
      data = tls.tlsReceive(this.session, chunk, this.like);
    } catch (error) {
      return this.fail(error as Error);
    }
    if (data) this.held.push(data);
    this.flush(false);
    if (this.isShaking && tls.tlsIsEstablished(this.session)) {
      this.isShaking = false;
      this.onHandshake();
    }
    if (tls.tlsHasPeerClosed(this.session)) this.end();
    else this.deliver();
  }

  /** Sends the alert that explains it. */
  protected fail(error: Error): void {
    this.flush(false);
    this.end(error);
  }

  private end(error?: Error): void {
    if (this.isClosed || this.ending) return;
    this.ending = { error };
    this.transport.readStop();
    if (!this.isShaking) return this.deliver();
    const message = "Client network socket disconnected before secure TLS connection was established";
    this.onHandshake(error ?? Object.assign(new Error(message), { code: "ECONNRESET" }));
  }

  private deliver(): void {
    while (this.isReading && this.isReleased && this.held.length > 0) this.onData(this.held.shift()!);
    if (this.isClosed || !this.isReleased) return;
    if (this.held.length > 0) {
      this.transport.readStop();
    } else if (this.ending && this.isReading && !this.hasEnded) {
      this.hasEnded = true;
      this.onEnd(this.ending.error);
    }
  }

  private flush(isLast: boolean): number {
    const output = tls.tlsTakeOutput(this.session, isLast);
    const status = output ? this.transport.write(output) : 0;
    if (status === PENDING) this.isTransportBusy = true;
    return this.isTransportBusy ? PENDING : status;
  }

  private drain(error?: Error): void {
    this.isTransportBusy = false;
    if (!this.owesDrain || !this.isReleased || this.isClosed) return;
    this.owesDrain = false;
    this.onDrain(error);
  }

  release(): void {
    this.isReleased = true;
    tls.tlsRelease(this.session);
    const status = this.flush(false);
    process.nextTick(() => {
      if (!this.isTransportBusy) this.drain(status < 0 ? systemError(status, "write") : undefined);
      if (!this.isReading) this.transport.readStop();
      this.deliver();
    });
  }

  readStart(like?: Uint8Array): void {
    this.isReading = !this.isClosed;
    this.like = like;
    if (!this.ending) this.transport.readStart();
    if (this.held.length > 0 || this.ending) process.nextTick(() => this.deliver());
  }

  readStop(): void {
    this.isReading = false;
    if (this.isReleased) this.transport.readStop();
  }

  queue(data: string | Uint8Array, isLatin1: boolean = false): number {
    return tls.tlsQueue(this.session, data, isLatin1);
  }

  write(data?: string | Uint8Array, isLatin1: boolean = false): number {
    if (data !== undefined) this.queue(data, isLatin1);
    const status = this.isReleased ? this.flush(false) : PENDING;
    if (status === PENDING) this.owesDrain = true;
    return status;
  }

  /** After `PENDING` and its `onDrain`, call it again. */
  shutdown(): number {
    const status = this.isReleased ? this.flush(true) : PENDING;
    if (status === PENDING) this.owesDrain = true;
    return status === 0 ? this.transport.shutdown() : status;
  }

  close(): void {
    this.isClosed = true;
    this.isReading = false;
    this.transport.close();
  }

  setReferenced(isReferenced: boolean): void {
    this.transport.setReferenced(isReferenced);
  }
}
