// https://websockets.spec.whatwg.org/#websocket-opening-handshake

import { host } from "../../arguments.ts";
import { natives } from "../../crypto/binding.ts";
import { HEAD, INVALID, MessageParser } from "../../http/parser.ts";
import type { Cancel } from "../../io/connect.ts";
import type { Channel } from "../../io/stream.ts";
import type { URL } from "../../url/url.ts";
import { acceptOf } from "../../websocket/frames.ts";
import { type HeaderList, headersOf } from "../fetch/headers.ts";
import { itemsOf } from "../fetch/syntax.ts";
import { startTimer, stopTimer } from "../timers.ts";
import { openChannel, SILENCE_TIMEOUT } from "./connections.ts";
import { clientError, parseError } from "./errors.ts";
import { addDefaultHeaders, headLines } from "./request-head.ts";

export interface Opened {
  channel: Channel;
  protocol: string;
  /** What came after the response's head. */
  rest: Uint8Array;
}

/** Gives the protocol that the server chose. */
function checkAnswer({ statusCode, rawHeaders }: MessageParser, key: string, protocols: string[]): string {
  const headers = headersOf(rawHeaders);
  if (statusCode !== 101) throw new Error(`Received the status code ${statusCode} in place of 101.`);
  if (
    headers.get("upgrade")?.toLowerCase() !== "websocket" ||
    !itemsOf(headers.get("connection")).includes("upgrade")
  ) {
    throw new Error("Server did not upgrade to a WebSocket.");
  }
  if (headers.get("sec-websocket-accept") !== acceptOf(key)) {
    throw new Error("Incorrect hash received in Sec-WebSocket-Accept header.");
  }
  if (headers.get("sec-websocket-extensions")) throw new Error("Server chose an extension that was not offered.");
  const protocol = headers.get("sec-websocket-protocol");
  if (protocol === null ? protocols.length > 0 : !protocols.includes(protocol)) {
    throw new Error("Server did not choose one of the protocols that were offered.");
  }
  return protocol ?? "";
}

/** `done` is never called at once, or after canceling. */
export function shakeHands(
  url: URL,
  protocols: string[],
  headers: HeaderList,
  done: (outcome: Opened | Error) => void,
): Cancel {
  const key = host.decodeText(natives.fillWithRandom(new Uint8Array(16)), "base64", 0, 16);
  headers.set("sec-websocket-key", key);
  headers.set("sec-websocket-version", "13");
  if (protocols.length > 0) headers.set("sec-websocket-protocol", protocols.join(", "));
  addDefaultHeaders(headers, url, { mode: "websocket", cache: "no-store", referrer: "", referrerPolicy: "" });
  const head = `${headLines("GET", url, "upgrade\r\nupgrade: websocket", headers)}\r\n`;

  const parser = new MessageParser(true);
  const timer = startTimer(() => fail(clientError("HeadersTimeoutError", "Headers Timeout Error")), SILENCE_TIMEOUT);
  let opened: Channel | undefined;
  const cancel = (): void => {
    stopTimer(timer);
    stopConnecting();
    opened?.close();
  };
  const fail = (error: Error): void => {
    cancel();
    done(error);
  };
  const receive = (chunk: Uint8Array): void => {
    parser.feed(chunk);
    const event = parser.next();
    if (event === INVALID) return fail(parseError(parser));
    if (event !== HEAD) return;
    let protocol: string;
    try {
      protocol = checkAnswer(parser, key, protocols);
    } catch (error) {
      return fail(error as Error);
    }
    stopTimer(timer);
    done({ channel: opened!, protocol, rest: parser.takeRest() });
  };
  const stopConnecting = openChannel(url, (error, channel) => {
    if (error) return fail(error);
    opened = channel;
    channel.onData = receive;
    channel.onEnd = (cause) => fail(cause ?? clientError("SocketError", "other side closed"));
    channel.readStart();
    channel.write(head, true);
  });
  return cancel;
}
