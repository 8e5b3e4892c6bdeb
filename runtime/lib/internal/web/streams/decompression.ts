import { brotliDecoder } from "../../compress/brotli-decoder.ts";
import { inflater } from "../../compress/inflate.ts";
import { defineInterface } from "../idl.ts";
import { CodecPair, requireFormat } from "./codec-pair.ts";

export class DecompressionStream extends CodecPair {
  constructor(name: unknown) {
    const format = requireFormat(name, "DecompressionStream");
    super(format === "brotli" ? brotliDecoder() : inflater(format));
  }
}

defineInterface(DecompressionStream);
