// The channels that only `node:tls` needs.

import { type Channel, ignore, PENDING } from "../io/stream.ts";
import type { Duplex } from "../streams/duplex.ts";
import { type NativeContext, type Pem, tls } from "./binding.ts";
import { TlsChannel } from "./channel.ts";

/** A server's side, which learns what the client asks for before it chooses a certificate. */
export class AcceptingChannel extends TlsChannel {
  /** It must call `accept` or `close`, now or later. */
  onHello: (serverName: string | false, protocols: string[]) => void = ignore;
  private hasHello = false;

  constructor(transport: Channel, like: Uint8Array) {
    super(transport, tls.tlsAwaitHello(), like);
  }

  override receive(chunk: Uint8Array | ""): void {
    if (this.hasHello || chunk === "") return super.receive(chunk);
    let hello: ReturnType<typeof tls.tlsReadHello>;
    try {
      hello = tls.tlsReadHello(this.session, chunk);
    } catch (error) {
      return this.fail(error as Error);
    }
    if (hello === undefined) return;
    const [serverName, ...protocols] = hello;
    this.hasHello = true;
    this.transport.readStop();
    this.onHello(serverName, protocols);
  }

  accept(context: NativeContext, protocols: Pem[], asksCertificate: boolean, insists: boolean): void {
    if (this.isClosed) return;
    try {
      tls.tlsAccept(this.session, context, protocols, asksCertificate, insists);
    } catch (error) {
      return this.fail(error as Error);
    }
    this.transport.readStart();
    this.receive("");
  }
}

/** Any duplex stream as a channel. Its errors and its closing are for the owner to watch. */
export class StreamChannel implements Channel {
  readonly fd: number = -1;
  onData: (chunk: Uint8Array) => void = ignore;
  onEnd: (error?: Error) => void = ignore;
  onDrain: (error?: Error) => void = ignore;
  private readonly stream: Duplex & { ref?(): unknown; unref?(): unknown };
  private unfinishedWrites = 0;

  constructor(stream: Duplex) {
    this.stream = stream;
    stream.pause();
    // A stream may hand data on from inside `write`, and a channel's callbacks must not come then.
    stream.on("data", (chunk) => process.nextTick(() => this.onData(chunk)));
    stream.on("end", () => process.nextTick(() => this.onEnd()));
  }

  readStart(): void {
    this.stream.resume();
  }

  readStop(): void {
    this.stream.pause();
  }

  queue(data: string | Uint8Array): number {
    this.write(data);
    return data.length;
  }

  write(data: string | Uint8Array = ""): number {
    this.unfinishedWrites++;
    this.stream.write(data, (error: Error | null) => {
      process.nextTick(() => --this.unfinishedWrites === 0 && this.onDrain(error ?? undefined));
    });
    return PENDING;
  }

  shutdown(): number {
    this.stream.end();
    return 0;
  }

  close(): void {
    this.onData = this.onEnd = this.onDrain = ignore;
    this.stream.destroy();
  }

  setReferenced(isReferenced: boolean): void {
    if (isReferenced) this.stream.ref?.();
    else this.stream.unref?.();
  }
}
