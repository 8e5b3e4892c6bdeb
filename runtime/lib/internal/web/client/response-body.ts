// From the bytes of an exchange to the stream that the program reads.

import { brotliDecoder } from "../../compress/brotli-decoder.ts";
import type { Codec } from "../../compress/codec.ts";
import { inflater } from "../../compress/inflate.ts";
import { zstdDecoder } from "../../compress/zstd-decoder.ts";
import type { Bytes } from "../bytes.ts";
import { itemsOf } from "../fetch/syntax.ts";
import type { ByteSource } from "../streams/byte-source.ts";
import { newByteSource } from "../streams/readable.ts";
import type { ReadableCore } from "../streams/readable-core.ts";
import type { Exchange } from "./exchange.ts";

type Read = () => Promise<Bytes | undefined>;

const MOST_CODINGS = 5;

const DECODERS = new Map<string, (start: Bytes) => Codec>([
  ["gzip", () => inflater("gzip")],
  ["x-gzip", () => inflater("gzip")],
  // Some servers leave out the wrapper, which starts with the number of its method.
  ["deflate", (start) => inflater((start[0] & 0x0f) === 8 ? "deflate" : "deflate-raw")],
  ["br", () => brotliDecoder()],
  ["zstd", () => zstdDecoder()],
]);

/** As in Node and in browsers, input that stops early is no error. */
function decoding(read: Read, open: (start: Bytes) => Codec): Read {
  let codec: Codec | undefined;
  let pieces: Iterator<Bytes, void> | undefined;
  return async () => {
    for (;;) {
      const piece = pieces?.next().value;
      if (piece) return piece;
      const input = await read();
      if (input === undefined) break;
      codec ??= open(input);
      pieces = codec.write(input, codec.flushes.sync);
    }
    codec?.close();
    return undefined;
  };
}

/** With a coding that is unknown, the body stays as it came. */
function decodedReader(exchange: Exchange, contentEncoding: string | null): Read {
  const codings = itemsOf(contentEncoding);
  if (codings.length > MOST_CODINGS) {
    throw new Error(`too many content-encodings in response: ${codings.length}, maximum allowed is ${MOST_CODINGS}`);
  }
  const raw: Read = () => exchange.read();
  if (!codings.every((coding) => DECODERS.has(coding))) return raw;
  return codings.reduceRight((read, coding) => decoding(read, DECODERS.get(coding)!), raw);
}

/** What a signal can stop. It holds the body weakly, so that one which the program has dropped can be collected. */
export class Transfer {
  exchange: Exchange | undefined;
  body: WeakRef<ByteSource> | undefined;
  /** Stops listening to the signal. */
  release: (() => void) | undefined;

  stop(reason: unknown): void {
    this.exchange?.destroy(reason);
    this.body?.deref()?.error(reason);
    this.release?.();
    this.exchange = this.body = this.release = undefined;
  }
}

let abandoned: FinalizationRegistry<Transfer> | undefined;

export function responseStream(transfer: Transfer, contentEncoding: string | null): ReadableCore {
  const read = decodedReader(transfer.exchange!, contentEncoding);
  const pull = async (): Promise<void> => {
    try {
      const chunk = await read();
      if (chunk) return source.adopt(chunk);
      source.end();
      transfer.stop(undefined);
    } catch (cause) {
      transfer.stop(new TypeError("terminated", { cause }));
    }
  };
  const source = newByteSource(pull, async (reason) => transfer.stop(reason));
  transfer.body = new WeakRef(source);
  (abandoned ??= new FinalizationRegistry(stopAbandoned)).register(source, transfer);
  return source.stream;
}

function stopAbandoned(transfer: Transfer): void {
  transfer.stop(undefined);
}
