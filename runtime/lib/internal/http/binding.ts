// The natives of `runtime/http`.

import { binding } from "../bindings.ts";

export type NativeParser = { readonly brand: unique symbol };

interface HttpBinding {
  parserCreate(readsResponses: boolean, maxHeaderSize: number): NativeParser;
  parserFeed(parser: NativeParser, chunk: Uint8Array | string): void;
  parserNext(parser: NativeParser, target: object, like: Uint8Array | undefined): number;
  parserFinish(parser: NativeParser): void;
  parserSkipBody(parser: NativeParser): void;
  parserUnread(parser: NativeParser): number;
  parserTakeRest(parser: NativeParser, like: Uint8Array | undefined): Uint8Array;
  statusReasons(): Record<number, string | undefined>;
  isHttpToken(text: string): boolean;
  isFieldValue(text: unknown): boolean;
  utf8ByteLength(text: string): number;
  dateHeaderLine(): string;
}

export const http: HttpBinding = (binding as (name: string) => unknown)("httpBinding") as HttpBinding;
