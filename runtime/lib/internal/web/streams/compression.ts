import { brotliEncoder } from "../../compress/brotli-encoder.ts";
import { deflater } from "../../compress/deflate.ts";
import { defineInterface } from "../idl.ts";
import { CodecPair, requireFormat } from "./codec-pair.ts";

export class CompressionStream extends CodecPair {
  constructor(name: unknown) {
    const format = requireFormat(name, "CompressionStream");
    super(format === "brotli" ? brotliEncoder() : deflater(format));
  }
}

defineInterface(CompressionStream);
